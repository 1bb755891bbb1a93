package judge;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** `Walks PLAN TRACE SEED COUNT` runs random walks, and writes the steps of each as one line of the file TRACE. */
public final class Walks {
    private static final int PATIENCE_SECONDS = 60;

    private Walks() {
    }

    public static void main(String[] arguments)
        throws IOException, NoSuchMethodException, InterruptedException, ExecutionException {
        Plan plan = new Plan(Files.readAllLines(Path.of(arguments[0])));
        Random seeds = new Random(Long.parseLong(arguments[2]));
        try (PrintWriter trace = new PrintWriter(Files.newBufferedWriter(Path.of(arguments[1])))) {
            for (int i = 0; i < Integer.parseInt(arguments[3]); i++) {
                trace.println(stepsOf(new Walk(plan, new Random(seeds.nextLong()))));
            }
        }
        // The library may have started threads.
        System.exit(0);
    }

    /** A call that never ends is an error, and not a hang. */
    private static List<String> stepsOf(Walk walk) throws InterruptedException, ExecutionException {
        FutureTask<List<String>> task = new FutureTask<>(() -> {
            List<String> steps = new ArrayList<>();
            walk.run(steps::add);
            return steps;
        });
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
        try {
            return task.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
        } catch (TimeoutException late) {
            late.setStackTrace(thread.getStackTrace());
            throw new IllegalStateException("a call does not end", late);
        }
    }
}
