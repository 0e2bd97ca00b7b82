// Starts `cool lsp` for COOL and UVL files, and again when its settings change.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { findProblem, locate } = require("./command.js");

const LANGUAGES = ["cool", "uvl"];
const SCHEMES = ["file", "untitled"];

/** The server, once all the starts and stops asked for so far are done. @type {Promise<LanguageClient | undefined>} */
let server = Promise.resolve(undefined);

/** One channel outlives the clients, so that a restart keeps the log. @type {vscode.OutputChannel} */
let outputChannel;

/** @param {string} problem */
async function offerSettings(problem) {
  if (await vscode.window.showErrorMessage(problem, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "cool.path");
  }
}

/** @returns {Promise<LanguageClient | undefined>} */
async function start() {
  // The server runs the macros of every file that is opened.
  if (!vscode.workspace.isTrusted) return undefined;

  const settings = vscode.workspace.getConfiguration("cool");
  const command = locate(settings.get("path", "cool"), vscode.workspace.workspaceFolders?.[0]?.uri.fsPath);
  const args = ["lsp", ...settings.get("arguments", [])];
  const problem = await findProblem(command, args);
  if (problem) {
    void offerSettings(problem);
    return undefined;
  }

  const documentSelector = LANGUAGES.flatMap((language) => SCHEMES.map((scheme) => ({ language, scheme })));
  const client = new LanguageClient("cool", "COOL", { command, args }, { documentSelector, outputChannel });
  await client.start();
  return client;
}

async function stop() {
  const client = await server;
  if (client?.isRunning()) await client.stop();
}

/** Each restart waits for the one before, so that two servers never run at once. */
function restart() {
  /** @param {unknown} error */
  const log = (error) => void outputChannel.appendLine(String(error));
  server = stop().catch(log).then(start).catch(log);
  return server;
}

async function analyzeActiveFile() {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || !LANGUAGES.includes(document.languageId)) {
    void vscode.window.showInformationMessage("Open a COOL or UVL file to analyse it.");
    return;
  }
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showWarningMessage("The analysis runs the model, so it needs a trusted workspace.");
    return;
  }
  // The command may have been installed since the last try.
  const running = await server;
  const client = running?.isRunning() ? running : await restart();
  if (!client) return;

  const uri = client.code2ProtocolConverter.asUri(document.uri);
  // The client registers this command, and keeps quiet if an edit stops it. The server shows the summary.
  await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: "Analysing the model" }, () =>
    vscode.commands.executeCommand("cool.analyze", uri),
  );
}

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  outputChannel = vscode.window.createOutputChannel("COOL");
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("cool.analyzeActiveFile", analyzeActiveFile),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("cool.path") || change.affectsConfiguration("cool.arguments")) void restart();
    }),
  );
  await restart();
}

module.exports = { activate, deactivate: stop };
