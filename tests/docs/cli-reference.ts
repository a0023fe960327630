// docs/cli.md, from the commander program.
import type { Argument, Command, Option } from 'commander';
import { createProgram } from '../../apps/cli/src/program/index.ts';
import { code, generatedNote, paragraphs, table } from './markdown.ts';

const introduction = `In a checkout, write \`npx tunefarm\`. The exit status is 0 when a command is done, 1 when it ran but failed (a device
model has no correct variant, say), and 2 for bad input. With \`--json\`, data goes to stdout and all else to stderr.
[Running a farm](farm.md#starting-and-stopping) lists the environment variables.`;

function meaningOf(item: Argument | Option): string {
  const { description, argChoices, defaultValue, defaultValueDescription, envVar, mandatory } =
    item as Option;
  const byDefault = String(defaultValueDescription ?? defaultValue ?? '');
  const parts = [
    description,
    argChoices && `one of ${argChoices.map(code).join(', ')}`,
    byDefault && `default: ${code(byDefault)}`,
    envVar && `variable: ${code(envVar)}`,
    mandatory && 'required',
  ];
  return parts.filter(Boolean).join('; ');
}

const flagRow = (option: Option) => [code(option.flags), meaningOf(option)];

/** Commander gives the text after the help only to whoever prints it. */
function examplesOf(command: Command): string {
  const help: string[] = [];
  command.configureOutput({ writeOut: (text) => help.push(text) }).outputHelp();
  return /^Examples?:\n([\s\S]*)/m.exec(help.join(''))![1]!.replace(/^ {2}/gm, '');
}

function section(command: Command, farmRows: string[][]): string {
  const flags = command.options.filter(({ hidden }) => !hidden).map(flagRow);
  const isFarmRow = (row: string[]) => farmRows.some((other) => String(other) === String(row));
  const usesFarm = flags.filter(isFarmRow).length === farmRows.length;
  const rows = [
    ...command.registeredArguments.map((argument) => [code(argument.name()), meaningOf(argument)]),
    ...flags.filter((row) => !(usesFarm && isFarmRow(row))),
  ];
  const usage = code(`tunefarm ${command.name()} ${command.usage()}`);
  return paragraphs(
    `## ${command.name()}`,
    `${usage}: ${command.description()}.${usesFarm ? ' It [uses a farm](#flags-that-choose-a-farm).' : ''}`,
    rows.length > 0 && table(['Argument or flag', 'Meaning'], rows),
    `\`\`\`sh\n${examplesOf(command)}\`\`\``,
  );
}

export function cliReference(): string {
  const { commands } = createProgram();
  const farmRows = commands
    .find((command) => command.name() === 'tune')!
    .options.filter(({ long }) => ['--data', '--url', '--token', '--ca'].includes(long!))
    .map(flagRow);
  const contents = commands.map((each) => [`[${each.name()}](#${each.name()})`, each.description()]);
  return `${paragraphs(
    '# CLI reference',
    generatedNote,
    introduction,
    table(['Command', 'Purpose'], contents),
    '## Flags that choose a farm',
    'Without them, a command uses the farm that runs on the data directory, or [starts one](farm.md#which-farm-a-command-uses).',
    table(['Flag', 'Meaning'], farmRows),
    ...commands.map((command) => section(command, farmRows)),
  )}\n`;
}
