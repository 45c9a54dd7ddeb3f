"""Networks with several classes of job: their product form, and their fluid models."""
