// The playground: the objects so far, the calls that can be made on each, and the program that led here.

"use strict";

(() => {
    /** How many choices of arguments are offered for one method. */
    const MOST_ARGUMENTS = 6;

    /**
     * @typedef {object} Moment The state after a call.
     * @property {Heap[]} heaps
     * @property {number[]} held The objects that the program has in variables.
     * @property {{code: string, comment: string, fails: boolean} | null} line
     */

    const machine = new Machine(MODEL);
    const lively = MODEL.groups.filter((group) => !machine.isIdle(group));
    const program = element("section", { className: "panel program", ariaLabel: "Program" });
    const objects = element("div", { className: "objects" });
    const filter = element("input", { type: "search", placeholder: "Find any method", ariaLabel: "Find any method" });
    const news = element("p", { className: "aside", role: "status" });

    /** @type {Moment[]} */
    const moments = [{ heaps: [[]], held: [], line: null }];
    /** @type {{code: string, outcomes: Outcome[], why: string} | null} A call that waits for the reader to say how it ends. */
    let pending = null;

    const now = () => moments[moments.length - 1];

    /**
     * As `iterator2`.
     *
     * @param {Heap} heap
     * @param {Target} id
     * @returns {string}
     */
    function variable(heap, id) {
        if (id < 0) {
            return ["null", "untracked", "unknown"][-1 - id];
        }
        const { name } = MODEL.classes[heap[id][0]];
        const number = heap.slice(0, id + 1).filter(([type]) => MODEL.classes[type].name === name).length;
        return `${name.replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (start) => start.toLowerCase())}${number}`;
    }

    /**
     * Every way to fill the tracked parameters with what the program has, the plainest first.
     *
     * @param {Group} group
     * @returns {Target[][]}
     */
    function argumentLists(group) {
        const { heaps, held } = now();
        /** @type {Target[][]} */
        let lists = [[]];
        for (const { classes, foreign } of group.parameters) {
            const own = held.filter((id) => classes.includes(heaps[0][id][0])).reverse();
            const choices = foreign ? [Machine.FOREIGN, ...own] : [...own, Machine.NULL];
            lists = lists.flatMap((list) => choices.map((choice) => [...list, choice])).slice(0, MOST_ARGUMENTS);
        }
        return lists;
    }

    /**
     * As `set(label1, int)`: an argument that is not tracked stands as its type.
     *
     * @param {string} method
     * @param {Call} call
     * @returns {string}
     */
    function spell(method, { group, args }) {
        const open = method.lastIndexOf("(");
        const parts = method.slice(open + 1, -1).split(", ");
        group.parameters.forEach(({ index }, position) => {
            if (args[position] !== Machine.FOREIGN) {
                parts[index] = variable(now().heaps[0], args[position]);
            }
        });
        return `${method.slice(0, open)}(${parts.join(", ")})`;
    }

    /**
     * @param {Outcome} outcome
     * @returns {string}
     */
    function describe({ ending, heaps: [heap] }) {
        if (typeof ending === "string") {
            return `throws ${ending}`;
        }
        const result = typeof ending === "number" ? variable(heap, ending) : ending;
        const made = [...heap.keys()].slice(now().heaps[0].length).filter((id) => id !== ending);
        const aside = made.length ? `, and makes ${made.map((id) => variable(heap, id)).join(" and ")}` : "";
        return `${result === null ? "returns" : `returns ${result}`}${aside}`;
    }

    /**
     * @param {string} call
     * @param {Outcome} outcome
     * @param {string} why The reason, in case it fails.
     */
    function finish(call, outcome, why) {
        const { ending, heaps } = outcome;
        const ended = describe(outcome);
        const got = typeof ending === "number" && ending >= 0 && !now().held.includes(ending) ? [ending] : [];
        const declared = got.map((id) => `${MODEL.classes[heaps[0][id][0]].name} ${variable(heaps[0], id)} = `);
        const comment = got.length || ended === "returns" ? "" : ended;
        const line = { code: `${declared.join("")}${call};`, comment, fails: typeof ending === "string" };
        moments.push({ heaps, held: [...now().held, ...got], line });
        pending = null;
        show(`${call} ${ended}${line.fails ? why : ""}.`);
    }

    /**
     * @param {string} code
     * @param {Call} call
     */
    function begin(code, call) {
        try {
            const outcomes = machine.run(now().heaps, call);
            if (outcomes.length === 1) {
                finish(code, outcomes[0], reason(call));
            } else {
                pending = outcomes.length ? { code, outcomes, why: reason(call) } : null;
                show(pending ? `How does ${code} end?` : `${code} cannot end here.`);
            }
        } catch (error) {
            if (!(error instanceof RangeError)) {
                throw error;
            }
            show(error.message);
        }
    }

    /**
     * @param {Call} call
     * @returns {{className: string, words: string, mark: string}}
     */
    function verdict(call) {
        const { returns, exceptions } = machine.foresee(now().heaps, call);
        if (exceptions.length === 0) {
            return {
                className: returns ? "allowed" : "never",
                words: returns ? "is allowed" : "never returns",
                mark: "",
            };
        }
        const [className, verb, mark] = returns ? ["may", "may throw", "? "] : ["throws", "throws", "✕ "];
        return { className, words: `${verb} ${exceptions.join(" or ")}${reason(call)}`, mark };
    }

    /**
     * @param {string} method
     * @param {string[]} alike The other methods that it stands for.
     * @param {Call} call
     * @returns {HTMLButtonElement} Its name is the call as Java.
     */
    function callButton(method, alike, call) {
        const { className, words, mark } = verdict(call);
        const text = spell(method, call);
        const name = call.callee === null ? text : `${variable(now().heaps[0], call.callee)}.${text}`;
        const title = `${name} ${words}${alike.length ? `\nAlike: ${alike.join(", ")}` : ""}`;
        const more = alike.length ? [element("small", {}, ` +${alike.length}`)] : [];
        const properties = {
            className,
            title,
            name,
            disabled: className === "never",
            onclick: () => begin(name, call),
        };
        return element("button", properties, mark, text, ...more);
    }

    /**
     * One button for each group of methods that matters, or for each method that the filter finds.
     *
     * @param {number | null} callee
     * @returns {HTMLElement[]}
     */
    function callButtons(callee) {
        const query = filter.value.trim().toLowerCase();
        const type = callee === null ? null : now().heaps[0][callee][0];
        const groups = (query ? MODEL.groups : lively).filter((group) => group.callee === type);
        const buttons = groups.flatMap((group) => {
            const found = group.methods.filter((method) => method.toLowerCase().includes(query));
            const alike = query ? [] : found.splice(1);
            const calls = argumentLists(group).map((args) => ({ group, callee, args }));
            return found.flatMap((method) => calls.map((call) => callButton(method, alike, call)));
        });
        return buttons.filter((button) => query || !button.disabled).sort((a, b) => a.name.localeCompare(b.name, "en"));
    }

    /**
     * What is known of an object in these heaps. A fact that breaks a rule comes with its address.
     *
     * @param {Heap[]} heaps
     * @param {number} id
     * @returns {{text: string, rule?: string}[]}
     */
    function facts(heaps, id) {
        const { states, references, dangers } = MODEL.classes[heaps[0][id][0]];
        const own = states.flatMap((words, bit) => {
            const [value, other] = new Set(heaps.map((heap) => ((heap[id][1] >>> bit) & 1) === 1));
            const danger = dangers.find((it) => it.predicate === bit && (it.value === value || other !== undefined));
            if (!words) {
                return [];
            }
            return other === undefined
                ? [{ text: words[Number(value)], rule: danger?.rule }]
                : [{ text: `maybe: ${words[Number(danger?.value ?? true)]}` }];
        });
        const links = references.flatMap((field, index) => {
            const ids = heaps.map((heap) => heap[id][2 + index]);
            const targets = [...new Set(heaps.map((heap, at) => variable(heap, ids[at])))].join(" or ");
            if (field === null) {
                return ids.some((it) => it >= 0) ? [{ text: `refers to ${targets}` }] : [];
            }
            return [{ text: `${field} = ${targets}` }];
        });
        return [...own, ...links].filter((fact, at, all) => all.findIndex((it) => it.text === fact.text) === at);
    }

    /**
     * Why a call can fail: the rules whose state one of its objects is in, and without which it would not.
     *
     * @param {Call} call
     * @returns {string}
     */
    function reason(call) {
        const { heaps } = now();
        const thrown = machine.foresee(heaps, call);
        const titles = heaps[0].flatMap(([type], id) =>
            MODEL.classes[type].dangers.flatMap(({ predicate, value, title }) => {
                const bit = 1 << predicate;
                const within = heaps.filter((heap) => Boolean(heap[id][1] & bit) === value);
                const flip = (/** @type {Instance} */ [own, bits, ...links]) => [own, (bits ^ bit) >>> 0, ...links];
                const flipped = within.map((heap) => heap.map((object, at) => (at === id ? flip(object) : object)));
                const otherwise = machine.foresee(flipped, call);
                const matters = JSON.stringify(otherwise) !== JSON.stringify(thrown);
                return within.length > 0 && matters ? [title] : [];
            }),
        );
        return titles.length ? ` (${[...new Set(titles)].join("; ")})` : "";
    }

    /**
     * @param {number} id
     * @returns {HTMLElement}
     */
    function objectPanel(id) {
        const { heaps, held } = now();
        const before = moments[moments.length - 2].heaps;
        const old = id < before[0].length ? facts(before, id) : null;
        const chips = facts(heaps, id).map(({ text, rule }) => {
            const className = old && !old.some((it) => it.text === text) ? "fact new" : "fact";
            return rule ? element("a", { className, href: rule }, text) : element("span", { className }, text);
        });
        const calls = held.includes(id) ? callButtons(id) : ["No call has returned it to the program."];
        return element(
            "section",
            { className: chips.some((chip) => chip.classList.contains("new")) ? "panel changed" : "panel" },
            element("h2", {}, `${MODEL.classes[heaps[0][id][0]].name} ${variable(heaps[0], id)}`),
            element("div", { className: "chips" }, ...chips),
            element("div", { className: "chips" }, ...calls),
        );
    }

    /** @param {number} length How many moments stay. */
    function rewind(length) {
        moments.length = length;
        pending = null;
        show("");
    }

    const listing = element("pre", { tabIndex: 0 });
    const choices = element("div", { className: "chips" });
    const undo = element("button", { onclick: () => rewind(moments.length - (pending ? 0 : 1)) }, "Undo");
    const reset = element("button", { onclick: () => rewind(1) }, "Start again");

    function showProgram() {
        const lines = moments
            .flatMap(({ line }) => (line ? [line] : []))
            .map(({ code, comment, fails }) => {
                const remark = element("span", { className: "comment" }, comment && ` // ${comment}`);
                return element("span", { className: fails ? "line fails" : "line" }, code, remark, "\n");
            });
        listing.replaceChildren(
            ...(lines.length ? lines : [element("span", { className: "line comment" }, "// Make an object.")]),
        );
        listing.scrollTop = listing.scrollHeight;
        const { code, outcomes, why } = pending ?? { code: "", outcomes: [], why: "" };
        choices.replaceChildren(
            ...outcomes.map((it) => element("button", { onclick: () => finish(code, it, why) }, describe(it))),
        );
        undo.disabled = reset.disabled = moments.length === 1 && !pending;
    }

    function showObjects() {
        const makers = element("div", { className: "chips" }, ...callButtons(null));
        const first = element("section", { className: "panel" }, element("h2", {}, "New objects"), makers);
        objects.replaceChildren(first, ...now().heaps[0].map((_, id) => objectPanel(id)));
    }

    /** The name of the call that had the focus last, which gets it back after each change. */
    let focused = "";

    /** @param {string} message */
    function show(message) {
        news.textContent = message;
        showProgram();
        showObjects();
        const again = [...objects.querySelectorAll("button")].find((button) => button.name === focused);
        if (pending || document.activeElement === document.body) {
            (choices.querySelector("button") ?? again)?.focus({ preventScroll: true });
        }
    }

    objects.addEventListener(
        "focusin",
        ({ target }) => (focused = target instanceof HTMLButtonElement ? target.name : ""),
    );
    filter.addEventListener("input", showObjects);
    const buttons = element("div", { className: "chips" }, undo, reset);
    program.append(element("h2", {}, "Program"), listing, news, choices, buttons);
    document.getElementById("_playground")?.append(program, element("div", { className: "objects" }, filter, objects));
    show("");
})();
