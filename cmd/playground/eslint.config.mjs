const readonly = (names) => Object.fromEntries(names.split(" ").map((name) => [name, "readonly"]));
const errors = (names) => Object.fromEntries(names.split(" ").map((name) => [name, "error"]));

export default [
  {
    files: ["static/*.js"],
    languageOptions: {
      globals: readonly("window document location history fetch getComputedStyle setTimeout clearTimeout " +
        "setInterval clearInterval ResizeObserver URLSearchParams WebAssembly Worker"),
    },
    rules: {
      ...errors("array-callback-return eqeqeq no-const-assign no-dupe-class-members no-dupe-keys " +
        "no-duplicate-imports no-eval no-implied-eval no-new-func no-redeclare no-self-assign no-shadow no-undef " +
        "no-unreachable no-unsafe-optional-chaining no-unused-private-class-members no-unused-vars no-var " +
        "prefer-const use-isnan valid-typeof"),
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML", "write"]
        .map((property) => ({ property, message: "Insert text, never markup." }))],
    },
  },
  {
    files: ["static/worker.js"],
    languageOptions: { sourceType: "script", globals: readonly("self importScripts Go") },
  },
];
