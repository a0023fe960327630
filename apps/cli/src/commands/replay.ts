import { readFile } from 'node:fs/promises';
import { type Recording, readRecording } from '@tunefarm/formats';
import { InputError, messageOf } from '@tunefarm/plan';
import { findStrategy, type Prior, type ReplayResult, replay } from '@tunefarm/search';

interface Options {
  strategy: string;
  budget: number;
  seeds: number;
  prior: string[];
  inFlight: number;
  json?: boolean;
}

export async function run(file: string, options: Options): Promise<void> {
  const { strategy, budget, seeds, inFlight } = options;
  const { usesPriors } = findStrategy(strategy);
  const recording = await load(file);
  const priors: Prior[] = [];
  for (const priorFile of options.prior) priors.push(await loadPrior(priorFile, recording));
  if (priors.length > 0 && !usesPriors) warn(`The strategy "${strategy}" makes no use of --prior.`);

  const result = replay({ observations: recording.observations, strategy, budget, seeds, priors, inFlight });
  console.log(options.json ? JSON.stringify(result) : describe(result, strategy, recording));
}

async function load(file: string): Promise<Recording> {
  const bytes = await readFile(file).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ENOENT' ? 'There is no such file.' : messageOf(error);
    throw new InputError(`Cannot read ${file}. ${cause}`);
  });
  const recording = readRecording(bytes, file);
  for (const warning of recording.warnings) warn(`${file}: ${warning}`);
  return recording;
}

async function loadPrior(file: string, target: Recording): Promise<Prior> {
  const { parameters, observations } = await load(file);
  const missing = target.parameters.filter((name) => !parameters.includes(name));
  if (missing.length === target.parameters.length) {
    throw new InputError(
      `The prior ${file} is of another kernel: it has none of the parameters ${missing.join(', ')}.`,
    );
  }
  if (missing.length > 0) warn(`The prior ${file} lacks the parameters ${missing.join(', ')}.`);
  return { name: file, observations };
}

function warn(message: string): void {
  console.error(`Warning: ${message}`);
}

function describe({ score, runs }: ReplayResult, strategy: string, { observations }: Recording): string {
  const trials = runs[0]!.trials.length;
  const sources = runs[0]!.sources.map(({ name }, index) => {
    const weight = runs.reduce((sum, { sources }) => sum + sources[index]!.weight, 0) / runs.length;
    return `prior ${name}: weight ${weight.toFixed(2)}`;
  });
  return [
    ...runs.map((run) => `seed ${run.seed}: ${run.score.toFixed(3)}`),
    ...sources,
    `Score ${score.toFixed(3)} (optimum / best found): ${strategy}, ${trials} trials of ${observations.length} configs.`,
  ].join('\n');
}
