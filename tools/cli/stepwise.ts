/** The commands that change a design one step at a time. */
import type { Command } from 'commander';
import { serveRequests } from '../serve/server.js';
import { runShell } from '../shell/loop.js';
import type { ShellFlags } from '../shell/shell.js';
import { collect, defineOption, pluginOption, seedOption, threadsOption, withConstraints } from './options.js';

export function addStepwise(program: Command, exit: (code: number) => void): void {
  const shell = program
    .command('shell')
    .description('change a circuit step by step, at a prompt or by a script on standard input')
    .argument('[input]', 'the circuit to begin with')
    .option('--lib <file>', 'a genlib or Liberty file of cells, or Verilog stubs (repeatable)', collect)
    .option('--top <module>', 'the module to read, where a file has several')
    .addOption(defineOption())
    .addOption(pluginOption())
    .addOption(seedOption())
    .addOption(threadsOption());
  withConstraints(shell).action(async (input: string | undefined, flags: ShellFlags) =>
    exit(await runShell(input, flags)),
  );
  program
    .command('serve')
    .description('the same for a program, as JSON lines on standard input and output')
    .action(serveRequests);
}
