"""Moving students, their work and their marks between a course and a learning management system.

roster, canvas_points           a class list, into nbgrader's gradebook, and the maximum marks that Canvas's has
download, senders, matching     what is in a download, who sent each file, and which student that is
worksheet, dates                what Moodle says of each student's work, and when it came
unpacking, collect              those files into ``submitted/``
standings, export, filling      marks as files that a spreadsheet, Canvas or Moodle reads
returning                       feedback as an archive that Canvas or Moodle hands back
"""
