package shop;

import java.util.List;

/** Each method breaks a rule. The config beside this package accepts one and suppresses the other. */
final class Cart {
    void accepted(List<String> items) {
        for (String item : items) items.remove(item);
    }

    void suppressed(List<String> items) {
        for (String item : items) items.add(item);
    }
}
