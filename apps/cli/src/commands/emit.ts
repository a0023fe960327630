import { mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { checkSpec, refusalOf, withSpirv } from '@tunefarm/kernels';
import {
  type Config,
  deviceScope,
  formatValues,
  genericDevice,
  InputError,
  isGridSpec,
  launchesOf,
  messageOf,
  type Plan,
  programText,
  type Target,
  targetTitles,
} from '@tunefarm/plan';
import { findDevice } from '../device-file.ts';
import { writeWhole } from '../files.ts';
import { isSpecFile } from '../kernel-argument.ts';
import { brokenConstraint, type Choice, configOf, type OneFamily, openFamily } from '../one-config.ts';
import { describeLaunches, groupsOf } from '../print/launches.ts';
import { note, print, printJson } from '../print/text.ts';

interface Options {
  api: Target;
  problem?: string;
  config?: Choice;
  device?: string;
  out?: string;
  json?: boolean;
}

const extensions: Record<Target, string> = { opencl: 'cl', vulkan: 'comp', cuda: 'cu' };

function validConfig(subject: OneFamily, { api, config: choice = {}, device }: Options): Config {
  const config = configOf(subject, choice);
  const info = device === undefined ? genericDevice : findDevice(device).info;
  const broken = brokenConstraint(subject, config, { ...deviceScope(info), 'device.api': api });
  if (!broken) return config;
  const name = broken.name ? `, "${broken.name}"` : '';
  const where = broken.text.includes('device.')
    ? `\nThe device is ${device ?? 'a typical GPU. Name yours with --device'}.`
    : '';
  throw new InputError(
    `${formatValues(config)} breaks a constraint of ${subject.family.name}${name}: ${broken.text}${where}`,
  );
}

function fileNames({ api, programs }: Plan, family: string): string[] {
  const stem = family.replace(/[^\p{L}\p{N}_-]+/gu, '-').replace(/^-+/, '') || 'kernel';
  return programs.map(
    (_, index) => `${stem}${programs.length > 1 ? `-${index + 1}` : ''}.${extensions[api]}`,
  );
}

function writeFiles(directory: string, plan: Plan, names: string[]): string[] {
  try {
    mkdirSync(directory, { recursive: true });
  } catch (error) {
    throw new InputError(
      `Cannot make the folder ${directory}: ${messageOf(error).replace(/, \w+ '.*/, '')}.`,
    );
  }
  const files = new Map<string, string | Uint8Array>();
  for (const [index, program] of plan.programs.entries()) {
    files.set(names[index]!, programText(program));
    if (program.spirv) files.set(names[index]!.replace(/comp$/, 'spv'), Buffer.from(program.spirv, 'base64'));
  }
  files.set('plan.json', `${JSON.stringify(plan, null, 2)}\n`);
  for (const [name, content] of files) writeWhole(join(directory, name), content);
  return [...files.keys()].map((name) => join(directory, name));
}

export async function run(kernel: string, options: Options): Promise<void> {
  const { api, out } = options;
  const subject = openFamily(kernel, isSpecFile(kernel), options.problem);
  const { family, problem, spec } = subject;
  for (const warning of subject.warnings) note(warning);
  const refusal = refusalOf(family, problem, api);
  if (refusal) throw new InputError(`${kernel} cannot be emitted. ${refusal}`);
  if (spec) checkSpec(spec, problem);
  const config = validConfig(subject, options);
  const plan = withSpirv(family.plan(problem, config, api));
  const names = fileNames(plan, family.name);
  const sources = plan.programs.map((program, index) => ({
    name: names[index]!,
    text: programText(program),
  }));
  if (out !== undefined) refuseOverwrite(out, names, kernel, subject);
  const written = out === undefined ? [] : writeFiles(out, plan, names);

  if (options.json) {
    const launches = launchesOf(plan).map((launch) => ({ ...launch, groups: groupsOf(launch) }));
    return printJson({ family: family.name, api, problem, config, sources, launches, plan, written });
  }
  const summary = [
    `${family.name} for ${targetTitles[api]}`,
    `Problem: ${formatValues(problem) || 'none'}`,
    `Config: ${formatValues(config) || 'none'}`,
    ...describeLaunches(plan, names),
  ];
  if (out !== undefined) {
    print(summary.join('\n'));
    return note(`Wrote ${written.join(', ')}.`);
  }
  // The rest is comments, so that the output of a plan with one program is itself a source.
  for (const { name, text } of sources) print(sources.length > 1 ? `// ${name}\n${text}` : text);
  print(summary.join('\n').replace(/^/gm, '// '));
}

/** A spec is often named as its source is, and `--out .` would then replace that. */
function refuseOverwrite(directory: string, names: string[], kernel: string, { spec }: OneFamily): void {
  const sources =
    spec && !isGridSpec(spec) ? spec.sources.map(({ path }) => resolve(dirname(kernel), path)) : [];
  const own = [...(spec ? [resolve(kernel)] : []), ...sources];
  const taken = [...names, 'plan.json'].find((name) => own.includes(resolve(directory, name)));
  if (taken)
    throw new InputError(`${join(directory, taken)} is a file of the spec itself. Give another --out.`);
}
