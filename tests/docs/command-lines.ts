// Checks a `tunefarm` line as far as can be done without running it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readNetworkFile, readSpec } from '@tunefarm/formats';
import {
  chooseFamilies,
  completeLayers,
  findKernel,
  findNetwork,
  parseNetworkProblem,
  parseProblem,
  specOperation,
} from '@tunefarm/kernels';
import { findStrategy } from '@tunefarm/search';
import type { Command } from 'commander';
import { filesAround } from '../../apps/cli/src/kernel-argument.ts';
import { createProgram } from '../../apps/cli/src/program/index.ts';
import { validChosen } from '../../apps/coordinator/src/planner/chosen.ts';
import { root } from '../../scripts/workspace.mjs';
import { phones, wideCpu } from '../conformance/devices.ts';
import type { Block } from './pages.ts';

/** What follows each `tunefarm` in a block of shell commands. */
export function commandLinesOf({ language, text }: Block): string[] {
  if (!['sh', 'bash', 'console', ''].includes(language)) return [];
  const joined = text.replaceAll('\\\n', ' ').replace(/(^|\s)#.*$/gm, '');
  const starts = /(?:^(?:\$ )?(?:\w+=\S* +)*|&& |\$\()(?:npx )?tunefarm (.*?)(?= *(?:$|&&|[|;)]| \d?>))/gm;
  return [...joined.matchAll(starts)].map(([, line]) => line!);
}

const wordsOf = (line: string) =>
  (line.match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? []).map((word) => word.replace(/["']/g, ''));

class Parsed {
  constructor(readonly command: Command) {}
}

/** The command that would have run; undefined where the line only asks for help or the version. */
async function parse(words: string[]): Promise<Command | undefined> {
  const program = createProgram().hook('preAction', (_program, command) => {
    throw new Parsed(command);
  });
  for (const command of [program, ...program.commands])
    command.configureOutput({ writeOut() {}, writeErr() {} });
  const thrown = await program.parseAsync(words, { from: 'user' }).catch((error) => error);
  if (thrown instanceof Parsed) return thrown.command;
  if (thrown.exitCode !== 0) throw thrown;
}

/** Throws what is wrong with the line. A file outside the repository's folders stands for the reader's own. */
export async function checkCommandLine(line: string): Promise<void> {
  const words = wordsOf(line);
  const missing = words.find((word) => isOurs(word) && !isMade(word, words) && !existsSync(join(root, word)));
  if (missing) throw new Error(`There is no ${missing}.`);
  const command = await parse(words);
  if (!command) return;
  const options = command.opts();
  if (options.strategy) findStrategy(options.strategy);
  if (command.registeredArguments[0]?.name() === 'kernel') checkKernel(command.args[0]!, options);
}

export const isOurs = (path: string) =>
  /^(apps|bench|docs|examples|packages|prisma|schemas|scripts|tests)\/[\w./@-]*$/.test(path);

const isMade = (word: string, words: string[]) => words[words.indexOf(word) - 1] === '--out';

function checkKernel(kernel: string, { problem = '', families = [], config = [], preset }): void {
  const problems: string[] = [problem].flat();
  const path = join(root, kernel);
  const isFile = /[.:]/.test(kernel);
  if (isFile && !(isOurs(kernel) && /\.(yaml|json)$/.test(kernel))) return;

  const network = isFile ? readNetworkFile(path, readFileSync(path)) : findNetwork(kernel);
  if (network) {
    completeLayers({ ...network, input: { ...network.input, ...parseNetworkProblem(problems[0]!) } });
    return;
  }
  const spec = isFile ? readSpec(path, filesAround(path).readFile).spec : null;
  const own = spec && specOperation(spec);
  const found = own ? { operation: own, families: own.families } : findKernel(kernel);
  chooseFamilies(found.families, families);
  const choices = [config, preset ? { preset, config: {} } : []].flat();
  for (const text of problems) {
    const request = {
      kernel: { name: kernel, spec },
      problem: parseProblem(found.operation, text),
      edits: [],
    };
    for (const choice of choices) {
      if (![phones[0], wideCpu].some((device) => validChosen({ ...request, device }, [choice]).length > 0))
        throw new Error(`Neither a phone nor a CPU admits ${JSON.stringify(choice)}.`);
    }
  }
}

/** For a command that the text mentions in part: the words that name no command or flag. */
export function unknownWordsOf(mention: string): string[] {
  const [, name, ...rest] = mention.replace(/^npx /, '').split(/\s+/);
  if (!/^[a-z]/.test(name!)) return [];
  const command = createProgram().commands.find((each) => each.name() === name);
  if (!command) return [name!];
  const flags = ['--help', ...command.options.map(({ long }) => long)];
  return rest.filter((word) => word.startsWith('--') && !flags.includes(word));
}
