// Formats the Luau of this repository with StyLua. With --check it changes nothing, and fails if a file would change.
// The package on npm has no command line, and the builds of StyLua in other registries lack Luau.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const stylua = createRequire(new URL("../target/tools/", import.meta.url))("@johnnymorganz/stylua");
const columnWidth = Number(readFileSync("stylua.toml", "utf8").match(/^column_width = (\d+)/m)[1]);

// StyLua cannot read a definition file, and a test's Luau is as its case needs it.
const listing = ["ls-files", "--cached", "--others", "--exclude-standard", "*.luau", ":!*.d.luau", ":!tests"];
for (const path of execFileSync("git", listing, { encoding: "utf8" }).split("\n").filter(Boolean)) {
  const config = stylua.Config.new();
  config.column_width = columnWidth;
  config.syntax = stylua.LuaVersion.Luau;
  const text = readFileSync(path, "utf8");
  const formatted = stylua.formatCode(text, config, undefined, stylua.OutputVerification.None);
  if (formatted !== text && process.argv.includes("--check")) {
    console.error(`${path} is not formatted; run: node ci/format-luau.mjs`);
    process.exitCode = 1;
  } else if (formatted !== text) {
    writeFileSync(path, formatted);
  }
}
