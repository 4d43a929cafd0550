import js from "@eslint/js";
import globals from "globals";

const IN_A_BROWSER = ["examples/**", "test/browser.test.js", "test/browser/**"];

export default [js.configs.recommended, { languageOptions: { globals: globals.node } }, { files: IN_A_BROWSER, languageOptions: { globals: globals.browser } }];
