// Applies object mappings to the heaps that a sequence of calls can lead to.
//
// A mapping may leave a predicate open, so the state is a set of heaps. All have the same objects in the same order.

/* exported Machine */
"use strict";

/**
 * @typedef {{group: Group, callee: number | null, args: Target[]}} Call
 * @typedef {{ending: Ending, heaps: Heap[]}} Outcome One way to end that a client can tell from the others.
 * @typedef {{heap: Heap, footprint: number[], ending: Ending, after: Heap, broadcast: number | null}} Step
 */

class Machine {
    static NULL = -1;
    static FOREIGN = -2;
    /** More possible heaps than this would stall the page. */
    static MOST_HEAPS = 2000;

    /** @param {Model} model */
    constructor(model) {
        this.model = model;
        this.sources = new Map(model.sources.map((source, index) => [JSON.stringify(source), index]));
        this.rows = new Map(model.groups.map((group) => [group, new Map(group.rows)]));
        this.moves = model.broadcasts.map((moves) => new Map(moves.map(([view, to]) => [JSON.stringify(view), to])));
    }

    /**
     * Whether the methods of a group end in one way whatever the state, and change nothing.
     *
     * @param {Group} group
     * @returns {boolean}
     */
    isIdle({ rows }) {
        const { sources, endings, heaps } = this.model;
        const all = rows.flatMap(([source, row]) =>
            endings[row].map(([ending, after, broadcast]) => {
                return { ending, changes: broadcast !== null || `${heaps[after]}` !== `${sources[source][0]}` };
            }),
        );
        return all.every(({ ending, changes }) => !changes && ending === all[0].ending);
    }

    /**
     * The exceptions that a call can throw for its state, and whether it can return.
     *
     * @param {Heap[]} heaps
     * @param {Call} call
     * @returns {{returns: boolean, exceptions: string[]}}
     */
    foresee(heaps, call) {
        const endings = heaps.flatMap((heap) => this.steps(heap, call)).map((step) => step.ending);
        const exceptions = endings.filter((ending) => typeof ending === "string");
        return { returns: exceptions.length < endings.length, exceptions: [...new Set(exceptions)] };
    }

    /**
     * @param {Heap[]} heaps
     * @param {Call} call
     * @returns {Outcome[]}
     * @throws {RangeError} if there would be too many heaps
     */
    run(heaps, call) {
        /** @type {Map<string, {ending: Ending, heaps: Map<string, Heap>}>} */
        const outcomes = new Map();
        for (const step of heaps.flatMap((heap) => this.steps(heap, call))) {
            const created = step.after.slice(step.footprint.length);
            const places = [...step.footprint, ...created.map((_, index) => step.heap.length + index)];
            const ending = typeof step.ending === "number" ? Machine.placed(step.ending, places) : step.ending;
            const key = JSON.stringify([ending, created.map(([type]) => type)]);
            for (const heap of this.apply(step, places)) {
                const outcome = outcomes.get(key) ?? { ending, heaps: new Map() };
                outcomes.set(key, outcome);
                Machine.limit(outcome.heaps.set(JSON.stringify(heap), heap).size);
            }
        }
        return [...outcomes.values()].map(({ ending, heaps }) => ({ ending, heaps: [...heaps.values()] }));
    }

    /**
     * The mappings of a call on one heap.
     *
     * @param {Heap} heap
     * @param {Call} call
     * @returns {Step[]}
     */
    steps(heap, { group, callee, args }) {
        const footprint = Machine.reach(heap, callee === null ? args : [callee, ...args], []);
        const objects = footprint.map((id) => Machine.numbered(heap[id], footprint));
        const source = JSON.stringify([objects, args.map((id) => (id < 0 ? id : footprint.indexOf(id)))]);
        const row = this.rows.get(group)?.get(this.sources.get(source) ?? -1);
        return (row === undefined ? [] : this.model.endings[row]).map(([ending, after, broadcast]) => {
            return { heap, footprint, ending, after: this.model.heaps[after], broadcast };
        });
    }

    /**
     * The heaps after a step. `places` says where the objects of its destination are in them.
     *
     * @param {Step} step
     * @param {number[]} places
     * @returns {Heap[]}
     */
    apply({ heap, after, broadcast }, places) {
        const start = [...heap];
        after.forEach((object, index) => (start[places[index]] = Machine.located(object, places)));
        let heaps = [start];
        const settled = new Set(places);
        for (let id = 0; broadcast !== null && id < heap.length; id++) {
            if (places.includes(id)) {
                continue;
            }
            const order = Machine.reach(heap, [id], [...places]);
            const ids = order.slice(places.length);
            const view = ids.map((other) => Machine.numbered(heap[other], order));
            const fates = this.moves[broadcast].get(JSON.stringify(view)) ?? [view];
            // Views overlap, and must agree on the objects that they share.
            const joined = heaps.flatMap((before) =>
                fates.flatMap((fate) => {
                    const next = [...before];
                    ids.forEach((other, index) => (next[other] = Machine.located(fate[index], order)));
                    const agrees = ids.every((other) => !settled.has(other) || `${next[other]}` === `${before[other]}`);
                    return agrees ? [next] : [];
                }),
            );
            Machine.limit(joined.length);
            heaps = joined;
            ids.forEach((other) => settled.add(other));
        }
        return heaps;
    }

    /**
     * Appends to `seen` all that `roots` reach, depth first.
     *
     * @param {Heap} heap
     * @param {Target[]} roots
     * @param {number[]} seen
     * @returns {number[]}
     */
    static reach(heap, roots, seen) {
        for (const id of roots) {
            if (id >= 0 && !seen.includes(id)) {
                seen.push(id);
                Machine.reach(heap, heap[id].slice(2), seen);
            }
        }
        return seen;
    }

    /**
     * An object of a heap, with its references as positions in `order`.
     *
     * @param {Instance} object
     * @param {number[]} order
     * @returns {Instance}
     */
    static numbered([type, bits, ...references], order) {
        return [type, bits, ...references.map((id) => (id < 0 ? id : order.indexOf(id)))];
    }

    /**
     * The inverse of `numbered`.
     *
     * @param {Instance} object
     * @param {number[]} order
     * @returns {Instance}
     */
    static located([type, bits, ...references], order) {
        return [type, bits, ...references.map((target) => Machine.placed(target, order))];
    }

    /**
     * @param {Target} target
     * @param {number[]} order
     * @returns {Target}
     */
    static placed(target, order) {
        return target < 0 ? target : order[target];
    }

    /** @param {number} heaps */
    static limit(heaps) {
        if (heaps > Machine.MOST_HEAPS) {
            throw new RangeError("After this call there would be too many possible states to follow.");
        }
    }
}
