// Debugs the project in the working folder with Microsoft's client. The argument names a session.

const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const path = require("node:path");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

const TRANSFORM = ".codegen/rules/R/transform.luau";
const thread = { threadId: 1 };

// Starts codegen and attaches. `breakpoints` has lines or whole breakpoints, by file.
async function attach(words, breakpoints, { filters = ["uncaught"], stopOnEntry } = {}) {
  const run = spawn("codegen", [...words, "--debug", "--debug-port", "0"]);
  const exited = once(run, "exit");
  const [port] = String(await once(run.stderr, "data")).match(/(?<=127\.0\.0\.1:)\d+/);
  const client = new DebugClient("", "", "luau");
  const events = [];
  let wake = () => {};
  for (const name of ["stopped", "terminated"]) client.on(name, (event) => (events.push(event), wake()));
  client.printed = "";
  client.on("output", (event) => (client.printed += event.body.output));
  await client.start(Number(port));
  await Promise.all([client.waitForEvent("initialized", 60000), client.initializeRequest()]);
  await client.attachRequest({ stopOnEntry });
  client.breakAt = async (file, points) => {
    const source = { path: file.startsWith("<") ? file : path.resolve(file) };
    const wanted = points.map((point) => (point.line ? point : { line: point }));
    return (await client.setBreakpointsRequest({ source, breakpoints: wanted })).body.breakpoints;
  };
  for (const [file, points] of Object.entries(breakpoints)) await client.breakAt(file, points);
  await client.setExceptionBreakpointsRequest({ filters });
  await client.configurationDoneRequest();

  // Sends a command, if any, and says where the script stops next, or how the run ends.
  client.after = async (command) => {
    if (command) await client.send(command, thread);
    if (events.length === 0) await new Promise((resolve) => (wake = resolve));
    const event = events.shift();
    if (event.event === "terminated") {
      await client.disconnectRequest();
      return `exit ${(await exited)[0]}`;
    }
    client.frames = (await client.stackTraceRequest(thread)).body.stackFrames;
    client.text = event.body.text;
    return `${event.body.reason} ${client.frames[0].source.name}:${client.frames[0].line}`;
  };
  client.watch = async (expression, frame = 0) =>
    (await client.evaluateRequest({ expression, frameId: client.frames[frame].id })).body.result;
  client.unfold = async ({ variablesReference }) =>
    Object.fromEntries((await client.variablesRequest({ variablesReference })).body.variables.map((v) => [v.name, v]));
  client.exited = exited;
  return client;
}

async function goes(client, steps) {
  for (const [command, expected] of steps) assert.equal(await client.after(command), expected);
}

const sessions = {
  async steps() {
    const client = await attach(["--env", "TOKEN=hunter2"], { [TRANSFORM]: [6] });
    await goes(client, [[null, "breakpoint transform.luau:6"]]);
    assert.equal(client.frames[0].name, "R transform.luau for Lamp");
    const [locals] = (await client.scopesRequest({ frameId: client.frames[0].id })).body.scopes;
    const variables = await client.unfold(locals);
    assert.deepEqual(Object.keys(variables), ["input", "node", "name", "size"]);
    assert.equal(variables.size.value, '"4"');
    const fields = await client.unfold((await client.unfold(variables.node)).memberVariables);
    assert.equal((await client.unfold(fields["[1]"])).qualifiedName.value, '"Lamp::watts"');

    await goes(client, [["stepIn", "step words.luau:4"], ["next", "step words.luau:5"]]);
    assert.equal(await client.watch("prefix .. line"), '"// // Lamp"');
    assert.equal(await client.watch("#name + node.startLine", 1), "8");
    assert.equal(await client.watch("env.get('TOKEN')"), '"***"');
    assert.equal(await client.watch("evaluate('6 * 7')"), "nil");
    await assert.rejects(client.watch("line +"), /expression:1/);
    await assert.rejects(client.watch("(function() while true do end end)()"), /past a limit/);
    // The stop is now longer than the limit on the script, and than the grace after it.
    await new Promise((resolve) => setTimeout(resolve, 1500));
    await goes(client, [["stepOut", "step transform.luau:7"]]);
    await goes(client, [["next", "step transform.luau:8"], ["continue", "breakpoint transform.luau:6"]]);
    assert.equal(await client.watch("name"), '"Fan"');
    await goes(client, [["continue", "exit 0"]]);
    assert.equal(client.printed, "Lamp\t***\nFan\t***\n");
  },

  async everywhere() {
    const client = await attach([], {
      [TRANSFORM]: [{ line: 10, condition: "first == '// Fan'" }],
      ".codegen/shared/prelude.luau": [{ line: 2, condition: "text == '// Lamp'" }],
      "<bundled>/ToString/preamble.luau": [7],
    });
    await goes(client, [[null, "breakpoint prelude.luau:2"], ["continue", "breakpoint transform.luau:10"]]);
    assert.deepEqual((await client.breakAt(TRANSFORM, [15, 99])).map((point) => point.line), [16, undefined]);
    await goes(client, [["continue", "breakpoint transform.luau:16"], ["continue", "breakpoint preamble.luau:7"]]);
    const { content } = (await client.sourceRequest(client.frames[0].source)).body;
    assert.match(content.split("\n")[6], /placement.isSource/);
    await goes(client, [["stepIn", "step placement.luau:" + (await lineOf(client, "placement", "input.outputName"))]]);
    await goes(client, [["continue", "exit 0"]]);
  },

  async errors() {
    let client = await attach(["try", "R", "include/a.hpp", "Fan", "-P", "mode=fail"], {});
    await goes(client, [[null, "exception words.luau:4"]]);
    assert.match(client.text, /attempt to concatenate/);
    assert.equal(await client.watch("node.qualifiedName", 1), '"Fan"');
    await goes(client, [["continue", "exit 1"]]);

    client = await attach(["test", "--update"], {}, { filters: ["all"] });
    await goes(client, [[null, "exception transform.luau:7"], ["continue", "exit 0"]]);
  },

  async pauses() {
    let client = await attach(["try", "R", "include/a.hpp", "Fan", "-P", "mode=hang"], { [TRANSFORM]: [12] });
    await goes(client, [[null, "breakpoint transform.luau:12"]]);
    await client.continueRequest(thread);
    assert.match(await client.after("pause"), /^pause transform.luau:1[2-8]$/);
    assert.match(await client.after("continue"), /^exception transform.luau:1[678]$/);
    await goes(client, [["continue", "exit 2"]]);

    client = await attach([], {}, { stopOnEntry: true });
    assert.match(await client.after(), /^pause /);
    await client.disconnectRequest();
    assert.equal((await client.exited)[0], 0);
  },
};

async function lineOf(client, module, text) {
  const { content } = (await client.sourceRequest({ source: { path: `.codegen/editor/modules/${module}.luau` } })).body;
  return content.split("\n").findIndex((line) => line.includes(text)) + 1;
}

sessions[process.argv[2]]().then(
  () => process.exit(0),
  (error) => (console.error(error), process.exit(1)),
);
