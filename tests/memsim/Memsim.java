import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.LinkedHashMap;
import java.util.List;

/** A memsim solution that has only lru, and takes every policy for that. */
public class Memsim {
    public static void main(String[] args) throws Exception {
        int frames = Integer.parseInt(args[1]), reads = 0, writes = 0;
        List<String> lines = Files.readAllLines(Paths.get(args[0]));
        LinkedHashMap<Long, Boolean> dirty = new LinkedHashMap<>();
        for (String line : lines) {
            long page = Long.parseLong(line.split(" ")[0], 16) >> 12;
            Boolean wasDirty = dirty.remove(page);
            if (wasDirty == null) {
                reads++;
                if (dirty.size() == frames && dirty.remove(dirty.keySet().iterator().next()))
                    writes++;
            }
            dirty.put(page, line.endsWith("W") || Boolean.TRUE.equals(wasDirty));
        }
        System.out.printf("total memory frames: %d%nevents in trace: %d%n", frames, lines.size());
        System.out.printf("total disk reads: %d%ntotal disk writes: %d%n", reads, writes);
        System.out.printf("page fault rate: %.4f%n", (double) reads / lines.size());
    }
}
