package judge;

import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;

/** Prints the name and descriptor of each public constructor and method of a class, except those of Object itself. */
public final class PublicMethods {
    private PublicMethods() {
    }

    public static void main(String[] arguments) {
        Class<?> type = Names.require(arguments[0]);
        for (Constructor<?> constructor : type.getConstructors()) {
            print("<init>", MethodType.methodType(void.class, constructor.getParameterTypes()));
        }
        for (Method method : type.getMethods()) {
            if (method.getDeclaringClass() != Object.class) print(method.getName(), Plan.typeOf(method));
        }
    }

    private static void print(String name, MethodType type) {
        System.out.println(name + type.toMethodDescriptorString());
    }
}
