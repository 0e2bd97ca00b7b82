// Finds the `cool` command, and says what to do if it cannot serve.

const { execFile } = require("node:child_process");
const { homedir } = require("node:os");
const { basename, join, resolve } = require("node:path");
const { promisify } = require("node:util");

const PATIENCE_MS = 10_000;

/**
 * What to run for a value of `cool.path`. A bare name is left for the system to find on the PATH.
 * @param {string} setting
 * @param {string | undefined} folder Where a relative path starts.
 * @returns {string}
 */
function locate(setting, folder) {
  const path = setting.trim() || "cool";
  if (/^~[/\\]/.test(path)) return join(homedir(), path.slice(1));
  return basename(path) === path ? path : resolve(folder ?? homedir(), path);
}

/**
 * Why this command line does not start a language server, or nothing if it does.
 * @param {string} command
 * @param {string[]} args
 * @returns {Promise<string | undefined>}
 */
async function findProblem(command, args) {
  try {
    await promisify(execFile)(command, [...args, "--help"], { timeout: PATIENCE_MS });
    return undefined;
  } catch (error) {
    const { code, stderr, message } = /** @type {NodeJS.ErrnoException & { stderr?: string }} */ (error);
    if (code === "ENOENT") {
      return `The command "${command}" was not found. Install COOL, or give its path in the setting cool.path.`;
    }
    const reason = (stderr?.trim() || message).split("\n")[0];
    const line = [command, ...args].join(" ");
    return `"${line}" did not start (${reason}). Update COOL, or check the settings cool.path and cool.arguments.`;
  }
}

module.exports = { locate, findProblem };
