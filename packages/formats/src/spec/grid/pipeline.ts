import {
  didYouMean,
  type Formula,
  gridLimits,
  groupLetter,
  LocatedError,
  type Pipeline,
  type PipelineFile,
  type Stage,
} from '@tunefarm/plan';
import type { Document, Path } from '../document.ts';
import { namesInText, readFormula } from '../formulas.ts';
import { checkCount } from '../space.ts';
import { readTaps } from './taps.ts';

type Named = { name: string; at: string };

function listed(document: Document, written: string | string[], path: Path): Named[] {
  if (!Array.isArray(written)) return [{ name: written, at: document.at(path) }];
  return written.map((name, index) => ({ name, at: document.at([...path, index]) }));
}

function checkDistinct(names: Named[]): void {
  const seen = new Set<string>();
  for (const { name, at } of names) {
    if (seen.has(name)) throw new LocatedError(at, `"${name}" is there twice.`);
    seen.add(name);
  }
}

function checkKnown(names: Named[], known: string[], kind: string): void {
  const stray = names.find(({ name }) => !known.includes(name));
  if (stray)
    throw new LocatedError(stray.at, `there is no ${kind} "${stray.name}".${didYouMean(stray.name, known)}`);
}

const sourcesOf = (stage: Stage) => ('formula' in stage ? namesInText(stage.formula.text)! : [stage.input]);

export function readPipeline(file: PipelineFile, document: Document): Pipeline {
  const inputs = listed(document, file.inputs, ['inputs']);
  const declared = Object.keys(file.stages).map((name) => ({ name, at: document.atKey(['stages', name]) }));
  if (declared.length === 0) throw new LocatedError(document.atKey(['stages']), 'there are no stages.');
  checkCount(document, 'inputs', inputs.length, gridLimits.inputs);
  checkCount(document, 'stages', declared.length, gridLimits.stages);
  checkCount(document, 'groupings', file.groupings?.length ?? 0, gridLimits.groupings);
  const grids = [...inputs, ...declared];
  checkDistinct(grids);
  // Grids become buffers, which plans and apps look up by name in plain objects.
  const reserved = grids.find(({ name }) => name in Object.prototype || namesInText(name)?.[0] !== name);
  if (reserved)
    throw new LocatedError(reserved.at, `"${reserved.name}" is reserved, and cannot name a grid.`);

  const known = grids.map(({ name }) => name);
  const stages = inOrder(
    document,
    declared.map(({ name }) => readStage(document, name, file.stages[name]!, known)),
  );
  const stageNames = stages.map(({ name }) => name);
  const isRead = (name: string) => stages.some((stage) => sourcesOf(stage).includes(name));
  const outputs = file.outputs
    ? listed(document, file.outputs, ['outputs'])
    : declared.filter(({ name }) => !isRead(name));
  checkKnown(outputs, stageNames, 'stage');
  checkDistinct(outputs);
  const unused = grids.find(({ name }) => !isRead(name) && !outputs.some((output) => output.name === name));
  if (unused) throw new LocatedError(unused.at, `no stage reads "${unused.name}", and it is not an output.`);

  return {
    inputs: inputs.map(({ name }) => name),
    range: readRange(document, file.range ?? [0, 1]),
    stages,
    outputs: outputs.map(({ name }) => name),
    groupings: (file.groupings ?? []).map((groups, index) =>
      readGrouping(document, groups, ['groupings', index], stageNames),
    ),
  };
}

function readStage(
  document: Document,
  name: string,
  written: PipelineFile['stages'][string],
  known: string[],
): Stage {
  const path = ['stages', name];
  if (typeof written !== 'string') {
    checkKnown(listed(document, written.input, [...path, 'input']), known, 'input or stage');
    const taps = readTaps(document, written.taps, [...path, 'taps'], 2);
    return {
      name,
      input: written.input,
      taps: taps.map(({ offset: [x, y = 0], weight }) => ({ offset: [x!, y], weight })),
    };
  }
  const stage = {
    name,
    formula: readFormula({ document, problem: known, parameters: [] }, written, path, 'parameters'),
  };
  if (sourcesOf(stage).length === 0) throw new LocatedError(stage.formula.at, `"${name}" reads no grid.`);
  return stage;
}

/** As they were written, but each after those that it reads. */
function inOrder(document: Document, stages: Stage[]): Stage[] {
  const ordered = new Set<Stage>();
  function visit(stage: Stage, readers: string[]): void {
    if (ordered.has(stage)) return;
    if (readers.includes(stage.name)) {
      const cycle = [...readers.slice(readers.indexOf(stage.name)), stage.name].map((name) => `"${name}"`);
      throw new LocatedError(
        document.atKey(['stages', stage.name]),
        `the stages form a cycle: ${cycle.join(' reads ')}.`,
      );
    }
    const sources = sourcesOf(stage);
    for (const source of stages.filter(({ name }) => sources.includes(name)))
      visit(source, [...readers, stage.name]);
    ordered.add(stage);
  }
  for (const stage of stages) visit(stage, []);
  return [...ordered];
}

function readRange(document: Document, range: number[]): Pipeline['range'] {
  const [min = 0, max = 0] = range;
  if (range.length !== 2 || !(min < max) || !range.every((end) => Number.isFinite(Math.fround(end))))
    throw new LocatedError(document.at(['range']), 'expected [min, max]: two floats, with min below max.');
  return [min, max];
}

function readGrouping(
  document: Document,
  groups: (string | string[])[],
  path: Path,
  stages: string[],
): Formula {
  const members = groups.flatMap((group, index) =>
    listed(document, group, [...path, index]).map((member) => ({ ...member, letter: groupLetter(index) })),
  );
  checkKnown(members, stages, 'stage');
  checkDistinct(members);
  const letters = stages.map((stage) => {
    const member = members.find(({ name }) => name === stage);
    if (!member) throw new LocatedError(document.at(path), `this grouping leaves out "${stage}".`);
    return member.letter;
  });
  return { text: letters.join(''), at: document.at(path) };
}
