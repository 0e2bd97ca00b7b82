// Where the tests find the repository and the command. COOL overrides the latter.

const { execFileSync } = require("node:child_process");
const { mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join, resolve } = require("node:path");

const EXTENSION = resolve(__dirname, "..");
const ROOT = resolve(EXTENSION, "../..");
const COOL = process.env.COOL ?? resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/cool");

const SCRATCH = mkdtempSync(join(tmpdir(), "cool-vscode-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true }));

/** The lines that a COOL program prints. @param {string} program */
function run(program) {
  const path = join(SCRATCH, "program.cool");
  writeFileSync(path, program);
  return execFileSync(COOL, ["run", path], { encoding: "utf8" }).trimEnd().split("\n");
}

module.exports = { EXTENSION, ROOT, COOL, SCRATCH, run };
