import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", ".fuzz/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["src/render/page/*.js"],
    languageOptions: { sourceType: "script" },
    // These scripts share one scope. The type checker sees them together, and finds unknown names.
    rules: { "no-undef": "off" },
  },
  {
    files: ["tests/**/*.js", "scripts/*.js"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
