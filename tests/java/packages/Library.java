package packages;

import java.util.LinkedHashMap;
import java.util.Map;

/** A random package: a `Root`, perhaps a `Helper` that it holds, a `Product` that it hands out and a `Meddler`. */
final class Library {
    /** Where a root's helper comes from, and who else can get it. */
    enum Helper { NONE, OWNED, EXPOSED, SHARED }

    /** Whether a root makes a product on each call, and whether it remembers it. */
    enum Product { NONE, FRESH, LATEST, CACHED }

    /** How code outside a root gets at its fields. */
    enum Meddler { NONE, STATIC, OBJECT, LAMBDA }

    final Helper helper;
    final Product product;
    final Meddler meddler;
    /** The text of each class without its package clause, by its name. */
    final Map<String, String> sources = new LinkedHashMap<>();
    private final Dice dice;

    Library(Dice dice) {
        this.dice = dice;
        helper = Helper.values()[dice.below(Helper.values().length)];
        product = Product.values()[dice.below(Product.values().length)];
        meddler = dice.oneIn(2) ? Meddler.NONE : Meddler.values()[1 + dice.below(Meddler.values().length - 1)];
        sources.put("Phase", "enum Phase { NEW, OPEN, DONE }\n");
        Draft root = new Draft("Root", dice);
        if (helper != Helper.NONE) {
            addHelper(root);
        }
        if (product != Product.NONE) {
            addProduct(root);
        }
        if (meddler == Meddler.LAMBDA) {
            root.add("public Runnable meddler() { return () -> { " + root.updateThrough("this") + " }; }");
        } else if (meddler != Meddler.NONE) {
            addMeddler(root);
        }
        finish(root);
    }

    /** It never throws, so all that a check can get wrong is the state that it leaves. */
    private void addMeddler(Draft root) {
        root.add("void adjust() { " + root.update() + " }");
        String body = "{ " + dice.some(1, 2, () -> dice.pick("root.adjust();", root.updateThrough("root"))) + " }";
        sources.put("Meddler", "public class Meddler { " + (meddler == Meddler.STATIC
            ? "public static void run(Root root) "
            : "private final Root root; public Meddler(Root root) { this.root = root; } public void run() ")
            + body + " }\n");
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
