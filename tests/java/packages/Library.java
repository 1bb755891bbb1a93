package packages;

import java.util.LinkedHashMap;
import java.util.Map;

/** A random package: a `Root`, perhaps a `Helper` that it holds, and perhaps a `Product` that it hands out. */
final class Library {
    /** Where a root's helper comes from, and who else can get it. */
    enum Helper { NONE, OWNED, EXPOSED, SHARED }

    /** Whether a root makes a product on each call, and whether it remembers it. */
    enum Product { NONE, FRESH, LATEST, CACHED }

    final Helper helper;
    final Product product;
    /** The text of each class without its package clause, by its name. */
    final Map<String, String> sources = new LinkedHashMap<>();
    private final Dice dice;

    Library(Dice dice) {
        this.dice = dice;
        helper = Helper.values()[dice.below(Helper.values().length)];
        product = Product.values()[dice.below(Product.values().length)];
        sources.put("Phase", "enum Phase { NEW, OPEN, DONE }\n");
        Draft root = new Draft("Root", dice);
        if (helper != Helper.NONE) {
            addHelper(root);
        }
        if (product != Product.NONE) {
            addProduct(root);
        }
        finish(root);
    }

    private void addHelper(Draft root) {
        Draft draft = new Draft("Helper", dice);
        if (helper == Helper.SHARED) {
            root.add("private final Helper helper;");
            root.add("public Root(Helper helper) { this.helper = helper; }");
        } else {
            root.add("private " + dice.pick("final ", "") + "Helper helper = new Helper();");
        }
        if (helper == Helper.EXPOSED) {
            root.add("public Helper helper() { return helper; }");
        }
        if (!dice.oneIn(3)) {
            root.see("helper", draft);
        }
        root.call("helper");
        finish(draft);
    }

    private void addProduct(Draft root) {
        Draft draft = new Draft("Product", dice);
        draft.add("private final Root root;");
        draft.see("root", root);
        draft.add("Product(Root root) { this.root = root; " + dice.some(0, 1, draft::update) + " }");
        draft.call("root");
        if (product != Product.FRESH) {
            root.add("private Product kept;");
        }
        root.addMethod("public Product make()", switch (product) {
            case LATEST -> "if (kept != null) { " + draft.updateThrough("kept") + " } return kept = new Product(this);";
            case CACHED -> "if (kept == null) kept = new Product(this); return kept;";
            default -> "return new Product(this);";
        });
        finish(draft);
    }

    private void finish(Draft draft) {
        draft.addBehaviour();
        sources.put(draft.name, draft.source());
    }
}
