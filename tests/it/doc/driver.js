// Opens the pages of a site in a frame and uses them as a reader would. `browser.rs` calls `drive`.

/* exported drive */
"use strict";

/** A page in a frame. */
class Tab {
    frame = document.body.appendChild(document.createElement("iframe"));

    get window() {
        return /** @type {typeof globalThis} */ (/** @type {unknown} */ (this.frame.contentWindow));
    }

    /**
     * Waits for the page that `act` leads to.
     *
     * @param {() => void} act
     */
    async load(act) {
        await new Promise((loaded) => {
            this.frame.onload = loaded;
            act();
        });
        this.window.onerror = (message) => report(`${message}`);
    }

    /**
     * @param {string} page
     * @param {number} width
     */
    async open(page, width = 1360) {
        Object.assign(this.frame, { width: String(width), height: "900" });
        await this.load(() => (this.frame.src = page));
    }

    /**
     * @param {string} selector
     * @returns {HTMLElement[]}
     */
    all(selector) {
        return /** @type {HTMLElement[]} */ ([...this.window.document.querySelectorAll(selector)]);
    }

    /**
     * The first element whose name or text starts in this way.
     *
     * @param {string} selector
     * @param {string} start
     * @returns {HTMLElement}
     */
    find(selector, start = "") {
        const found = this.all(selector).find((it) => (it.getAttribute("name") ?? it.textContent).startsWith(start));
        return found ?? fail(`no ${selector} starts with ${start}`);
    }

    /** @param {...string} buttons */
    click(...buttons) {
        buttons.forEach((button) => this.find("button", button).click());
    }

    /**
     * @param {string} selector
     * @param {string} text
     */
    type(selector, text) {
        Object.assign(this.find(selector), { value: text }).dispatchEvent(new Event("input"));
    }

    /** @param {string} key */
    press(key) {
        this.window.document.activeElement?.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    }

    /**
     * @param {string} variable With its type.
     * @returns {string} What the playground shows of it.
     */
    facts(variable) {
        return [...this.find(".panel", variable).querySelectorAll(".fact")].map((it) => it.textContent).join(", ");
    }
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
    throw new Error(message);
}

/** @param {string} result Only the first counts. */
function report(result) {
    document.body.appendChild(document.createElement("output")).textContent = result;
}

/**
 * @param {unknown} actual
 * @param {unknown} expected
 */
function expect(actual, expected) {
    if (actual !== expected) {
        fail(`expected ${expected}, found ${actual}`);
    }
}

/** @param {Tab} tab */
async function playList(tab) {
    await tab.open("arraylist_playground.html");
    tab.click("new ArrayList()", "arrayList1.add(", "arrayList1.iterator()");
    const [fresh, link] = ["its ArrayList is unchanged", "refers to arrayList1"];
    expect(tab.facts("Iterator iterator1"), `${fresh}, hasNext() is true, before next(), ${link}`);
    expect(tab.find("button", "iterator1.next()").className, "allowed");
    const why = "throws IllegalStateException (Iterator: before next())";
    expect(tab.find("button", "iterator1.remove()").title, `iterator1.remove() ${why}`);

    tab.click("iterator1.next()");
    expect(tab.facts("Iterator iterator1"), `${fresh}, maybe: hasNext() is false, after next(), ${link}`);
    expect(tab.find("button", "iterator1.next()").className, "may");
    tab.click("iterator1.hasNext()", "returns true");
    expect(tab.find("button", "iterator1.next()").className, "allowed");

    // A change to another list leaves the iterator alone, and one through a second iterator does not.
    tab.click("new ArrayList()", "arrayList2.clear()");
    expect(tab.find("button", "iterator1.next()").className, "allowed");
    tab.click("arrayList1.iterator()", "iterator1.remove()");
    expect(tab.find("button", "iterator2.next()").className, "throws");
    expect(tab.find("a.fact", "its ArrayList has").getAttribute("href"), "arraylist_rules.html#stale-iterator");
    tab.click("iterator2.next()");
    expect(tab.find(".line.fails").textContent, "iterator2.next(); // throws ConcurrentModificationException\n");

    tab.click("Undo", "Undo");
    expect(tab.find("button", "iterator2.next()").className, "allowed");
    tab.type("#_playground input", "trimtos");
    expect(
        tab
            .all(".objects button")
            .map((it) => it.textContent)
            .join(),
        "trimToSize(),trimToSize()",
    );
    tab.click("Start again");
    expect(tab.all(".objects .panel").length, 1);
}

/** @param {Tab} tab */
async function playViewer(tab) {
    await tab.open("viewer_playground.html");
    tab.click("new Viewer()", "new Viewer()", "new Label()", "viewer1.set(label1)", "viewer2.set(label1)");
    expect(tab.find("button", "viewer2.run()").className, "allowed");
    tab.click("viewer1.done()");
    expect(tab.facts("Label label1"), "after Viewer.done()");
    expect(tab.find("button", "viewer2.run()").className, "throws");
}

/** @param {Tab} tab */
async function playDriver(tab) {
    await tab.open("index.html");
    expect(tab.find("footer").offsetTop < 2.3 * 900, true);
    await tab.open("connection_playground.html");
    tab.click("new JdbcConnection(", "connection1.createStatement(", "statement1.executeQuery(");
    expect(tab.find("button", "resultSet1.next()").className, "allowed");
    tab.click("statement1.executeQuery(");
    expect(tab.find("button", "resultSet1.next()").className, "throws");
}

/**
 * Random calls never lead to a heap for which the model has no mapping, which a wrong step soon would.
 *
 * @param {Tab} tab
 * @param {string} page
 */
async function wander(tab, page) {
    await tab.open(page);
    /** @type {Machine} */
    const machine = tab.window.eval("new Machine(MODEL)");
    const rows = machine.rows.values();
    for (const known of rows) {
        const get = known.get.bind(known);
        known.get = (source) => get(source) ?? fail(`${page} has no mapping for a heap that it reached`);
    }
    let seed = 1;
    /** @type {<T>(items: T[]) => T} */
    const pick = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
    for (let walk = 0; walk < 30; walk++) {
        /** @type {Heap[]} */
        let heaps = [[]];
        for (let step = 0; step < 30 && heaps[0].length < 7; step++) {
            const ids = [...heaps[0].keys()];
            const callee = pick([null, ...ids, ...ids]);
            const group = pick(
                machine.model.groups.filter((it) => it.callee === (heaps[0][callee ?? -1]?.[0] ?? null)),
            );
            const fitting = (/** @type {number[]} */ classes) => ids.filter((id) => classes.includes(heaps[0][id][0]));
            const args = group?.parameters.map(({ classes }) => pick([-1, ...fitting(classes)]));
            heaps = (group && pick(machine.run(heaps, { group, callee, args }))?.heaps.slice(0, 20)) ?? heaps;
        }
    }
}

/** @param {Tab} tab */
async function search(tab) {
    await tab.open("index.html");
    tab.press("/");
    expect(tab.window.document.activeElement?.id, "_search");
    tab.type("#_search", "no such thing");
    expect(tab.find("#_results").textContent, "Nothing found");
    tab.type("#_search", "iterator-before-next");
    expect(tab.find("[role=option] a").getAttribute("href"), "arraylist_rules.html#iterator-before-next");
    tab.press("Escape");
    expect(tab.find("#_results").hidden, true);

    tab.type("#_search", "arraylist NEXT");
    tab.press("ArrowDown");
    expect(tab.find("[aria-selected=true]").textContent, "ListIterator.nextmethod in ArrayList");
    await tab.load(() => tab.press("Enter"));
    expect(`${tab.find("h1").textContent} ${tab.find("tr:target th").textContent}`, "ListIterator next");
}

/** @param {Tab} tab */
async function switchTheme(tab) {
    const colour = () => tab.window.getComputedStyle(tab.find("body")).backgroundColor;
    await tab.open("index.html");
    const first = colour();
    tab.find("#_theme").click();
    const second = colour();
    await tab.open("set_rules.html");
    expect(first !== second && colour() === second, true);
}

/**
 * On a narrow screen the page does not scroll sideways. In its pictures, no text or box runs into another.
 *
 * @param {Tab} tab
 * @param {string} page
 */
async function checkLayout(tab, page) {
    await tab.open(page, 360);
    tab.all("details").forEach((details) => details.setAttribute("open", ""));
    const { scrollWidth, clientWidth } = tab.find("html");
    expect(`${page} ${scrollWidth}`, `${page} ${clientWidth}`);
    for (const picture of tab.all("svg")) {
        for (const selector of ["text", ".box, .label, .star"]) {
            const places = [...picture.querySelectorAll(selector)].map((it) => it.getBoundingClientRect());
            const overlap = (/** @type {DOMRect} */ a, /** @type {DOMRect} */ b) =>
                a !== b && a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
            if (places.some((a) => places.some((b) => overlap(a, b)))) {
                fail(`${selector} overlaps in ${page}: ${picture.ariaLabel}`);
            }
        }
    }
}

/** @param {Tab} tab */
async function showHostileNames(tab) {
    await tab.open("viewer_playground.html");
    tab.click("new Viewer()", "new Label()", "viewer1.set(label1)", "viewer1.<u>y<u>()");
    expect(tab.facts("Label label1"), "<u>x</u></script>");
    tab.type("#_search", "<u>");
    expect(tab.all("[role=option]").length, 2);
    expect(tab.all("u").length, 0);
}

/**
 * @param {"samples" | "driver" | "hostile"} suite
 * @param {string[]} pages All of the site's.
 */
async function drive(suite, pages) {
    const tab = new Tab();
    const suites = {
        samples: [playList, playViewer, search, switchTheme],
        driver: [playDriver],
        hostile: [showHostileNames],
    };
    try {
        for (const test of suites[suite]) {
            await test(tab);
        }
        for (const page of pages) {
            await checkLayout(tab, page);
            if (page.endsWith("_playground.html")) {
                await wander(tab, page);
            }
        }
        report("passed");
    } catch (error) {
        report(error instanceof Error ? `${error.stack}` : `${error}`);
    }
}
