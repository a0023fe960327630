// From files to runs: the trials of one kernel for one problem on one device.
import { groupBy, mergeRepeats, type Recording, readRecording } from '@tunefarm/formats';
import { canonicalJson, genericDevice, type ImportedRecording, InputError } from '@tunefarm/plan';
import { modelName } from '../devices/models.ts';
import { markOf } from './marks.ts';
import type { Overrides, Upload } from './request.ts';

export type Names = Pick<ImportedRecording, 'family' | 'device' | 'problem'>;

export interface Run {
  files: string[];
  names: Names;
  /** Those of its names that neither a file nor a flag gave. */
  guessed: (keyof Names)[];
  recording: Recording;
}

const shortened = (name: string) => /^.{0,200}/su.exec(name)![0];

function readRun({ name, folder, bytes }: Upload, overrides: Overrides): Run {
  const recording = readRecording(bytes, name);
  const { device, cVersion = '' } = recording;
  const stated = {
    family: overrides.kernel ?? recording.kernel,
    device: overrides.device ?? (device && modelName({ ...genericDevice, name: device, cVersion })),
    problem: overrides.problem ?? recording.problem,
  };
  const stem = name.replace(/^.*[\\/]/s, '').replace(/(.)\.(csv|tsv|txt|json)(\.gz)?$/is, '$1');
  return {
    files: [name],
    names: {
      family: shortened(stated.family ?? (folder || stem)),
      device: shortened(stated.device ?? stem),
      problem: stated.problem ?? {},
    },
    guessed: (['family', 'device', 'problem'] as const).filter((key) => stated[key] === undefined),
    recording: {
      ...recording,
      flops: overrides.flops ?? recording.flops,
      warnings: recording.warnings.map((warning) => `${name}: ${warning}`),
    },
  };
}

export const parametersKey = ({ recording }: Run) => JSON.stringify(recording.parameters.toSorted());

/** Such as the files of CLBlast's two rounds of tuning. */
function join(runs: Run[]): Run {
  const [first, ...others] = runs as [Run, ...Run[]];
  if (others.length === 0) return first;
  const stray = others.find((run) => parametersKey(run) !== parametersKey(first));
  if (stray) {
    throw new InputError(
      `${first.files[0]} and ${stray.files[0]} are both of ${first.names.family} on ${first.names.device}, but have different parameters. Import them one at a time.`,
    );
  }
  const files = runs.flatMap((run) => run.files);
  const recordings = runs.map((run) => run.recording);
  const distinct = new Map(
    recordings.flatMap((each) => each.observations).map((trial) => [markOf(trial), trial]),
  );
  const merged = mergeRepeats([...distinct.values()], first.recording.parameters);
  const warnings = [
    ...recordings.flatMap((each) => each.warnings),
    ...merged.warnings.map((warning) => `${files.join(', ')}: ${warning}`),
  ];
  return { ...first, files, recording: { ...first.recording, observations: merged.observations, warnings } };
}

export function readRuns(uploads: Upload[], overrides: Overrides): Run[] {
  const runs = uploads.map((upload) => readRun(upload, overrides));
  return groupBy(runs, ({ names }) => canonicalJson(names)).map(join);
}
