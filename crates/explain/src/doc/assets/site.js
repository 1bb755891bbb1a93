// The theme and the search box of every page.

/* exported element */
"use strict";

/**
 * Makes an element. Strings among the children become text, never markup.
 *
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
}

(() => {
    const MOST_RESULTS = 30;
    const root = document.documentElement;

    /** @typedef {{title: string, entry: SearchEntry, rank: number}} Hit */

    /**
     * Runs `use` on the browser's storage, which a page from a disk may be denied.
     *
     * @param {(storage: Storage) => void} use
     */
    function withStorage(use) {
        try {
            use(localStorage);
        } catch {
            // The theme then lasts for this page only.
        }
    }

    function switchTheme() {
        const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
        const theme = (root.dataset.theme || preferred) === "dark" ? "light" : "dark";
        root.dataset.theme = theme;
        withStorage((storage) => storage.setItem("jdpi-theme", theme));
    }

    /**
     * All that has every word of the query: first what ends in a word, then what has them in its title.
     *
     * @param {string} query
     * @returns {Hit[]}
     */
    function find(query) {
        const words = query.toLowerCase().split(/\s+/).filter(Boolean);
        const hits = SEARCH_INDEX.flatMap((entry) =>
            entry.titles.flatMap((title) => {
                const name = title.toLowerCase();
                const all = `${name} ${entry.context} ${entry.text ?? ""}`.toLowerCase();
                const isExact = words.some((word) => `.${name}`.endsWith(`.${word}`));
                const rank = isExact ? 0 : words.every((word) => name.includes(word)) ? 1 : 2;
                return words.every((word) => all.includes(word)) ? [{ title, entry, rank }] : [];
            }),
        );
        return hits.sort((a, b) => a.rank - b.rank);
    }

    /**
     * @param {HTMLInputElement} input
     * @param {HTMLElement} results
     */
    function attachSearch(input, results) {
        let selected = 0;
        const links = () => results.querySelectorAll("a");

        /** @param {boolean} isOpen */
        function open(isOpen) {
            results.hidden = !isOpen;
            input.ariaExpanded = String(isOpen);
        }

        /** @param {number} index */
        function select(index) {
            const options = [...results.querySelectorAll("[role=option]")];
            selected = options.length ? (index + options.length) % options.length : 0;
            options.forEach((option, position) => (option.ariaSelected = String(position === selected)));
            options[selected]?.scrollIntoView({ block: "nearest" });
            input.setAttribute("aria-activedescendant", options[selected]?.id ?? "");
        }

        function update() {
            const hits = find(input.value);
            const options = hits.slice(0, MOST_RESULTS).map(({ title, entry }, index) => {
                const link = element(
                    "a",
                    { href: entry.url, tabIndex: -1 },
                    title,
                    element("small", {}, entry.context),
                );
                return element("li", { id: `_result${index}`, role: "option" }, link);
            });
            const note = hits.length ? `and ${hits.length - MOST_RESULTS} more` : "Nothing found";
            const notes =
                hits.length && hits.length <= MOST_RESULTS ? [] : [element("li", { className: "aside" }, note)];
            results.replaceChildren(...options, ...notes);
            open(input.value.trim() !== "");
            select(0);
        }

        /** @type {Record<string, (() => void) | undefined>} */
        const keys = {
            ArrowDown: () => select(selected + 1),
            ArrowUp: () => select(selected - 1),
            Enter: () => links()[selected]?.click(),
            Escape: () => open(false),
        };
        input.addEventListener("keydown", (event) => {
            const act = keys[event.key];
            if (act && !results.hidden) {
                event.preventDefault();
                act();
            }
        });
        input.addEventListener("input", update);
        input.addEventListener("focus", update);
        input.addEventListener("blur", () => open(false));
        // Keeps the focus in the box, or the list would close before the click lands.
        results.addEventListener("mousedown", (event) => event.preventDefault());
        results.addEventListener("click", () => open(false));
        document.addEventListener("keydown", (event) => {
            if (event.key === "/" && !(event.target instanceof HTMLInputElement)) {
                event.preventDefault();
                input.focus();
            }
        });
    }

    // Before the page is drawn, so that it does not flash.
    withStorage((storage) => (root.dataset.theme = storage.getItem("jdpi-theme") ?? ""));
    document.addEventListener("DOMContentLoaded", () => {
        const [input, results] = ["_search", "_results"].map((id) => document.getElementById(id));
        document.getElementById("_theme")?.addEventListener("click", switchTheme);
        if (input instanceof HTMLInputElement && results) {
            attachSearch(input, results);
        }
    });
})();
