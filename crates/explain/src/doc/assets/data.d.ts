// The data that jdpi writes beside the scripts.

/** From `output/html/search.rs`. */
declare const SEARCH_INDEX: SearchEntry[];

interface SearchEntry {
    titles: string[];
    context: string;
    url: string;
    text?: string;
}

/** From `playground.rs`. */
declare const MODEL: Model;

/** The position of an object in the list at hand, or -1 for null, -2 for untracked and -3 for unknown. */
type Target = number;

/** An object's class, the bits of its predicates, and then its references. */
type Instance = number[];

type Heap = Instance[];

/** An exception's name, a boolean or a reference that is returned, or null for any other return. */
type Ending = string | boolean | Target | null;

interface Model {
    classes: ClassModel[];
    groups: Group[];
    /** The objects of a call, and its tracked arguments. */
    sources: [Heap, Target[]][];
    /** The ways in which a call can end, each with the positions of its heap and its broadcast. */
    endings: [Ending, number, number | null][][];
    heaps: Heap[];
    /** The view of a bystander, and what it can become. */
    broadcasts: [Heap, Heap[]][][];
}

interface ClassModel {
    name: string;
    /** For each predicate that is shown, the words for false and for true. */
    states: ([string, string] | null)[];
    /** The names of its references, where those are shown. */
    references: (string | null)[];
    /** The states in which calls fail, each with the address and the title of its rule. */
    dangers: { predicate: number; value: boolean; rule: string; title: string }[];
}

/** Methods that behave alike. */
interface Group {
    /** The class that they are called on, if any. */
    callee: number | null;
    /** As `add(int, Object)`. */
    methods: string[];
    parameters: { index: number; classes: number[]; foreign: boolean }[];
    /** The positions of a source and its endings. */
    rows: [number, number][];
}
