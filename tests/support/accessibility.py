"""A page of the built book under axe-core, light on a desktop and dark on a phone."""

from axe_playwright_python.base import AXE_SCRIPT

VIEWS = {"light": {"width": 1280, "height": 900}, "dark": {"width": 360, "height": 740}}
COLOUR_RULES = ["color-contrast", "link-in-text-block"]
# All that a narrow window can change. The other rules look at markup, which is the same in both views.
LAYOUT_RULES = ["scrollable-region-focusable", "button-name", "link-name", "aria-hidden-focus"]

# The boxes that MathJax makes for single glyphs are half of a page, and hold no text. Each formula keeps its size.
DROP_GLYPHS = """() => [...document.querySelectorAll('mjx-math')]
    .map(formula => [formula, formula.getBoundingClientRect()])
    .forEach(([formula, { width, height }]) => {
        formula.replaceChildren();
        Object.assign(formula.style, { width: `${width}px`, height: `${height}px` });
    })"""
# Contrast takes axe minutes on a long page. So it is given one piece of text for each look: the same tag, colour and
# type on the same stack of backgrounds. A look that passed on an earlier page is not tried again.
NEW_LOOKS = """known => {
    const looks = new Map(known.map(look => [look, null]));
    const behind = new Map([[null, '']]);
    const backdrop = node => {
        if (!behind.has(node)) {
            const { backgroundColor, backgroundImage, opacity } = getComputedStyle(node);
            const own = `${backgroundColor} ${backgroundImage} ${opacity};`;
            behind.set(node, backdrop(node.parentElement) + (own === 'rgba(0, 0, 0, 0) none 1;' ? '' : own));
        }
        return behind.get(node);
    };
    for (const node of document.body.querySelectorAll(':not(mjx-container *, svg *)')) {
        const words = [...node.childNodes].some(child => child instanceof Text && /\\w\\w/.test(child.data));
        if (!words || !node.checkVisibility({ visibilityProperty: true })) continue;
        const { color, fontSize, fontWeight, textDecorationLine } = getComputedStyle(node);
        const subject = node.closest('a') ?? node;
        const look = [subject.tagName, color, fontSize, fontWeight, textDecorationLine, backdrop(node)].join();
        if (!looks.has(look)) looks.set(look, subject);
    }
    const fresh = [...looks].filter(([, node]) => node);
    window.samples = fresh.map(([, node]) => node);
    return fresh.map(([look]) => look);
}"""
RUN = """async ({ sampled, options }) => {
    const { violations } = await axe.run(sampled ? samples : document, { ...options, resultTypes: ['violations'] });
    return violations.flatMap(({ id, nodes }) => nodes
        .filter(node => ['serious', 'critical'].includes(node.impact))
        .map(node => `${id}: ${node.html.slice(0, 150)} ${node.failureSummary}`));
}"""
# The theme lets the keyboard reach whatever scrolls, but only a moment after the window has changed.
ADAPTED = """scheme => document.documentElement.dataset.theme === scheme
    && !document.querySelector(`.qt-widget:not([data-scheme="${scheme}"])`)
    && [...document.querySelectorAll('pre, .cell_output > .output, .pst-scrollable-table-container')]
        .every(node => node.tabIndex === 0 || node.scrollWidth <= node.clientWidth)"""
# Rules whose findings are never serious are not run.
GRAVE_RULES = """() => axe._audit.rules
    .filter(rule => rule.enabled && !rule.tags.includes('experimental') && !['minor', 'moderate'].includes(rule.impact))
    .map(rule => rule.id)"""


def violations(page, passed_looks):
    """Open the page's folds first. This spoils its formulas, so do it last."""
    page.mouse.move(0, 0)  # or whatever it happens to rest on is sampled as a look of its own
    page.evaluate(DROP_GLYPHS)
    page.evaluate(AXE_SCRIPT)
    page.add_style_tag(content="* { transition: none !important }")  # or colours are read half way between the themes
    markup_rules = [rule for rule in page.evaluate(GRAVE_RULES) if rule not in COLOUR_RULES]
    found = []
    for scheme, size in VIEWS.items():
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(ADAPTED, arg=scheme)
        faults = page.evaluate(RUN, {"options": {"runOnly": markup_rules if scheme == "light" else LAYOUT_RULES}})
        if looks := page.evaluate(NEW_LOOKS, list(passed_looks)):
            faults += page.evaluate(RUN, {"sampled": True, "options": {"runOnly": COLOUR_RULES}})
        if not faults:
            passed_looks.update(looks)
        found += [f"{scheme}: {fault}" for fault in faults]
    return found
