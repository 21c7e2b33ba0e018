package gavel.paper.stories;

import java.lang.reflect.Proxy;
import java.util.Map;
import java.util.Optional;

/** Stands in for an interface that MockBukkit has no class for. */
final class Fakes {
    private Fakes() {}

    /** Each method gives the answer listed under its name. Any other throws an error. */
    static <T> T of(Class<T> type, Map<String, Object> answers) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (fake, method, arguments) -> Optional.ofNullable(answers.get(method.getName()))
                        .orElseThrow(() -> new NoSuchMethodError(method.getName()))));
    }
}
