// For the explorer in server/web, which has no packages of its own.

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";

export default defineConfig({ extends: [js.configs.recommended], languageOptions: { globals: globals.browser } });
