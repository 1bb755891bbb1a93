package packages;

import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Seeded choices. */
final class Dice {
    private final Random random;

    Dice(long seed) {
        random = new Random(seed);
    }

    int below(int bound) {
        return random.nextInt(bound);
    }

    boolean oneIn(int count) {
        return below(count) == 0;
    }

    <T> T pick(List<T> options) {
        return options.get(below(options.size()));
    }

    String pick(String... options) {
        return pick(List.of(options));
    }

    /** Between `least` and `most` pieces of code, on one line. */
    String some(int least, int most, Supplier<String> piece) {
        return Stream.generate(piece).limit(least + below(most - least + 1)).collect(Collectors.joining(" "));
    }
}
