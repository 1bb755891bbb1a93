package observed;

/** An answer holds until a call may have changed the object that gave it. */
final class Client {
    void searches(Stock stock) {
        if (stock.hasCounts()) return;
        stock.search("a");
        stock.needNoCounts();
    }

    void puts(Stock stock) {
        if (stock.hasCounts()) return;
        stock.put("a");
        stock.needNoCounts(); // note: stock-not-nocounts
    }

    void dropThroughAView(Stock stock) {
        if (!stock.hasCounts()) return;
        stock.dropThroughAView("a");
        stock.needCounts(); // note: stock-nocounts
    }

    void dropThroughAKeptView(Stock stock) {
        if (!stock.hasCounts()) return;
        stock.dropThroughAKeptView("a");
        stock.needCounts(); // note: stock-nocounts
    }

    void addThroughASupertype(Stock stock) {
        if (stock.hasNames()) return;
        stock.addThroughASupertype("a");
        stock.needNoNames(); // note: stock-not-nonames
    }

    void addThroughAHelper(Stock stock) {
        if (stock.hasNames()) return;
        stock.addThroughAHelper("a");
        stock.needNoNames(); // note: stock-not-nonames
    }

    void addThroughAReference(Stock stock) {
        if (stock.hasNames()) return;
        stock.addThroughAReference("a");
        stock.needNoNames(); // note: stock-not-nonames
    }

    void addThroughAKeptReference(Stock stock) {
        if (stock.hasNames()) return;
        stock.addThroughAKeptReference("a");
        stock.needNoNames(); // note: stock-not-nonames
    }
}
