package gavel.core.settings;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/** An operator's YAML file over its built-in defaults. Every value is read as it was typed, so 007 stays 007. */
final class YamlFile {
    private static final int LARGEST_BYTES = 1 << 20;

    private final String name;
    private final Map<String, Node> values = new LinkedHashMap<>();

    private YamlFile(String name) {
        this.name = name;
    }

    static YamlFile defaults(String name) {
        YamlFile file = new YamlFile(name);
        try (InputStream builtIn = builtIn(name)) {
            file.values.putAll(file.parse(builtIn));
        } catch (IOException | SettingsException fault) {
            throw new IllegalStateException("the built-in " + name + " is damaged", fault);
        }
        return file;
    }

    /** Writes the file first if it is not there. */
    static YamlFile read(Path folder, String name) throws SettingsException {
        YamlFile file = defaults(name);
        for (Map.Entry<String, Node> entry : file.parse(folder.resolve(name)).entrySet()) {
            if (file.values.put(entry.getKey(), entry.getValue()) == null) {
                throw file.wrong(entry.getKey(), "is not a key of this file; check its spelling");
            }
        }
        return file;
    }

    private static InputStream builtIn(String name) {
        return Objects.requireNonNull(YamlFile.class.getResourceAsStream("/gavel/" + name));
    }

    private Map<String, Node> parse(Path path) throws SettingsException {
        try {
            if (Files.notExists(path)) {
                Files.createDirectories(path.toAbsolutePath().getParent());
                try (InputStream builtIn = builtIn(name)) {
                    Files.copy(builtIn, path);
                }
            }
            if (Files.size(path) > LARGEST_BYTES) {
                throw new SettingsException(name + " is larger than 1 MiB");
            }
            try (InputStream text = Files.newInputStream(path)) {
                return parse(text);
            }
        } catch (IOException failure) {
            throw new SettingsException(name + " cannot be read: " + failure);
        }
    }

    private Map<String, Node> parse(InputStream text) throws SettingsException {
        try {
            Optional<Node> root = new Compose(LoadSettings.builder().build()).composeInputStream(text);
            return root.isEmpty() ? Map.of() : entries("the file", root.get());
        } catch (MarkedYamlEngineException fault) {
            // Its own message quotes the line, which may hold a password.
            String line = fault.getProblemMark()
                    .map(mark -> ", line " + (mark.getLine() + 1))
                    .orElse("");
            throw new SettingsException(name + line + ": " + fault.getProblem());
        } catch (YamlEngineException fault) {
            throw new SettingsException(name + " cannot be read; save it as UTF-8 (" + fault.getMessage() + ")");
        } catch (StackOverflowError tooDeep) {
            throw new SettingsException(name + " is nested too deeply");
        }
    }

    private Map<String, Node> entries(String what, Node node) throws SettingsException {
        if (!(node instanceof MappingNode mapping)) {
            throw wrong(what, "must have the form key: value");
        }
        Map<String, Node> entries = new LinkedHashMap<>();
        for (NodeTuple entry : mapping.getValue()) {
            String key = text("a key", entry.getKeyNode());
            if (entries.put(key, entry.getValueNode()) != null) {
                throw wrong(key, "is given twice");
            }
        }
        return entries;
    }

    Set<String> keys() {
        return values.keySet();
    }

    String text(String key) throws SettingsException {
        return text(key, value(key));
    }

    String oneOf(String key, String... allowed) throws SettingsException {
        String word = text(key).strip().toLowerCase(Locale.ROOT);
        if (!List.of(allowed).contains(word)) {
            throw wrong(key, "must be " + String.join(" or ", allowed));
        }
        return word;
    }

    List<String> list(String key) throws SettingsException {
        if (!(value(key) instanceof SequenceNode sequence)) {
            throw wrong(key, "must be a list, as in [a, b]");
        }
        List<String> items = new ArrayList<>();
        for (Node item : sequence.getValue()) {
            items.add(text(key, item));
        }
        return items;
    }

    Map<String, String> map(String key) throws SettingsException {
        Map<String, String> map = new LinkedHashMap<>();
        if (value(key) instanceof ScalarNode scalar && scalar.getValue().isEmpty()) {
            return map;
        }
        for (Map.Entry<String, Node> entry : entries(key, value(key)).entrySet()) {
            map.put(entry.getKey(), text(key + "." + entry.getKey(), entry.getValue()));
        }
        return map;
    }

    private Node value(String key) {
        return Objects.requireNonNull(values.get(key), key);
    }

    private String text(String what, Node node) throws SettingsException {
        if (!(node instanceof ScalarNode scalar)) {
            throw wrong(what, "must be one value; put it in quotes");
        }
        if (node.getAnchor().isPresent()) {
            throw wrong(what, "starts with &, so it must be in quotes");
        }
        return scalar.getValue();
    }

    SettingsException wrong(String key, String problem) {
        return new SettingsException(name + ": " + key + " " + problem);
    }
}
