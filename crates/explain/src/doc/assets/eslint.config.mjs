import js from "@eslint/js";

export default [
    js.configs.recommended,
    {
        // A browser loads no modules from a disk.
        languageOptions: { ecmaVersion: 2022, sourceType: "script" },
        rules: {
            // The compiler checks names, and knows the browser's.
            "no-undef": "off",
            curly: "error",
            eqeqeq: "error",
            "prefer-const": "error",
            "no-restricted-properties": [
                "error",
                ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
                    property,
                    message: "Names from class files must stay text.",
                })),
            ],
        },
    },
];
