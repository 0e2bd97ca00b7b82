// A stand-in for VS Code, which records what an extension does with it.
//
// The language client is loaded from the extension's own folder, so that a missing module shows. It
// needs a real editor to run, so a recorder then takes its place.

const Module = require("node:module");
const { join } = require("node:path");

/** @typedef {(...args: unknown[]) => unknown} Handler */

class Editor {
  isTrusted = true;
  /** @type {Record<string, unknown>} */
  settings = {};
  /** @type {{ languageId: string, uri: string } | undefined} */
  document;
  /** @type {string[]} */
  messages = [];
  /** The commands and events that have a handler. @type {Record<string, Handler>} */
  handlers = {};
  /** The starts, stops and commands, in order. @type {unknown[][]} */
  calls = [];

  /** @param {string} folder The workspace. */
  constructor(folder) {
    this.folder = folder;
  }

  /** The module `vscode`. */
  api() {
    const editor = this;
    /** @param {string} message */
    const show = async (message) => void this.messages.push(message);
    /** @type {(name: string, handler: Handler) => void} */
    const handle = (name, handler) => void (this.handlers[name] = handler);
    const known = {
      commands: {
        registerCommand: handle,
        executeCommand: async (/** @type {unknown[]} */ ...command) => void this.calls.push(command),
      },
      window: {
        showErrorMessage: show,
        showWarningMessage: show,
        showInformationMessage: show,
        createOutputChannel: () => ({ appendLine: show }),
        withProgress: (/** @type {unknown} */ _options, /** @type {Handler} */ work) => work(),
        get activeTextEditor() {
          return editor.document && { document: editor.document };
        },
      },
      workspace: {
        workspaceFolders: [{ uri: { fsPath: this.folder } }],
        getConfiguration: () => ({
          get: (/** @type {string} */ key, /** @type {unknown} */ fallback) => this.settings[key] ?? fallback,
        }),
        onDidGrantWorkspaceTrust: handle.bind(null, "trust"),
        onDidChangeConfiguration: handle.bind(null, "settings"),
        get isTrusted() {
          return editor.isTrusted;
        },
      },
    };
    // The language client extends many of the editor's classes as it loads.
    return new Proxy(known, { get: (target, name) => Reflect.get(target, name) ?? class {} });
  }

  /** A class to stand for `LanguageClient`. */
  recorder() {
    const { calls } = this;
    return class {
      code2ProtocolConverter = { asUri: String };
      isRunning = () => true;
      stop = async () => void calls.push(["stop"]);

      /** @param {[string, string, { command: string, args: string[] }]} options */
      constructor(...[, , { command, args }]) {
        this.start = async () => void calls.push(["start", command, ...args]);
      }
    };
  }

  /** Loads an extension afresh, and activates it. @param {string} folder */
  async activate(folder) {
    const load = Module.createRequire(join(folder, "package.json"));
    const main = load.resolve(folder);
    delete load.cache[main];

    // Node 20 has no public way to supply a module that has no file.
    const loader = /** @type {{ _load: Handler }} */ (/** @type {unknown} */ (Module));
    const original = loader._load;
    loader._load = (name, ...rest) => {
      if (name === "vscode") return this.api();
      const loaded = original(name, ...rest);
      return name === "vscode-languageclient/node" ? { LanguageClient: this.recorder() } : loaded;
    };
    try {
      this.extension = load(main);
    } finally {
      loader._load = original;
    }
    await this.extension.activate({ subscriptions: [] });
  }
}

module.exports = { Editor };
