import { type DeviceInfo, InputError, type Launch, launchesOf, type Plan, programText } from '@tunefarm/plan';
import { constantOf } from './analysis/constants.ts';
import type { Kernel } from './analysis/facts.ts';
import { analyse } from './analysis/index.ts';
import { allGpus, type Gpu } from './gpus.ts';
import { rules } from './rules/registry.ts';
import type { Hit, Rule } from './rules/rule.ts';
import { readSilences, whyNoRule } from './silence.ts';
import { maskOpenCl } from './source/mask.ts';
import { loadParser, type Parse } from './source/parser.ts';
import { type LineMark, preprocess } from './source/preprocess.ts';
import { scan, type Token } from './source/tokens.ts';
import { type Position, TooComplexError, type Trouble } from './warnings.ts';

export interface Place extends Position {
  /** Null for the source itself; a `#line` may name another. */
  file: string | null;
  line: number;
}

export interface Finding extends Place {
  rule: string;
  reason: string;
  fix: string;
  /** All that the rule holds for. */
  gpus: readonly Gpu[];
  /** The later places where the same is true. */
  repeats: Place[];
}

export interface Advice {
  findings: Finding[];
  warnings: (Place & Omit<Trouble, 'at'>)[];
}

/** Whom the advice is for. */
export interface Audience {
  /** All, where absent. */
  gpus?: readonly Gpu[];
  device?: DeviceInfo;
  /** Rules to leave out. */
  ignore?: readonly string[];
}

interface Subject {
  /** Whole: it includes no files. */
  text: string;
  options: readonly string[];
  plan?: Plan;
  launches?: Launch[];
}

const byPosition = (a: Position, b: Position) => a.row - b.row || a.column - b.column;

function placeOf({ row, column }: Position, marks: readonly LineMark[]): Place {
  const mark = marks.findLast((each) => each.row <= row);
  return { file: mark?.file ?? null, line: mark ? mark.line + row - mark.row : row, column, row };
}

function read(lines: Token[][], { options, launches }: Subject, parse: Parse) {
  let marks: LineMark[] = [];
  try {
    const source = preprocess(lines, options, (tokens) => constantOf(tokens, parse));
    marks = source.marks;
    const { kernels, troubles } = analyse(parse(maskOpenCl(source.tokens)), parse, launches);
    return { kernels, marks, troubles: [...source.troubles, ...troubles] };
  } catch (error) {
    if (!(error instanceof TooComplexError)) throw error;
    const trouble: Trouble = { name: 'too-complex', message: error.message, at: error.at };
    return { kernels: [] as Kernel[], marks, troubles: [trouble] };
  }
}

/** Hits with the same fix are one finding, which names each line once. */
function findingsOf(rule: Rule, hits: Hit[], marks: readonly LineMark[]): Finding[] {
  const byFix = new Map<string, Map<number, Position>>();
  for (const { at, fix = rule.fix } of hits.toSorted((a, b) => byPosition(a.at, b.at))) {
    const rows = byFix.get(fix) ?? new Map<number, Position>();
    if (!rows.has(at.row)) rows.set(at.row, at);
    byFix.set(fix, rows);
  }
  return [...byFix].map(([fix, rows]) => {
    const [first, ...repeats] = [...rows.values()].map((at) => placeOf(at, marks));
    return { rule: rule.name, ...first!, reason: rule.reason, fix, gpus: rule.gpus, repeats };
  });
}

async function lint(subject: Subject, { gpus = allGpus, device, ignore = [] }: Audience): Promise<Advice> {
  const refusal = ignore.map(whyNoRule).find(Boolean);
  if (refusal) throw new InputError(refusal);
  const { lines, comments } = scan(subject.text);
  const { kernels, marks, troubles } = read(lines, subject, await loadParser());
  const silences = readSilences(comments);
  const findings = rules
    .filter((rule) => !ignore.includes(rule.name) && rule.gpus.some((gpu) => gpus.includes(gpu)))
    .flatMap((rule) => {
      const hits = kernels.flatMap((kernel) => rule.find(kernel, { plan: subject.plan, device }));
      return findingsOf(
        rule,
        hits.filter(({ at }) => !silences.isSilenced(rule.name, at)),
        marks,
      );
    });
  const warnings = [...troubles, ...silences.troubles].map(({ at, ...rest }) => ({
    ...rest,
    ...placeOf(at, marks),
  }));
  return { findings: findings.sort(byPosition), warnings: warnings.sort(byPosition) };
}

/** Of the build options, -D, -U and -cl-std count. */
export function lintSource(
  text: string,
  options: readonly string[],
  audience: Audience = {},
): Promise<Advice> {
  return lint({ text, options }, audience);
}

/** For each program, on the kernels that are timed. Rows count in the program's `programText`. */
export function lintPlan(plan: Plan, audience: Audience = {}): Promise<Advice[]> {
  return Promise.all(
    plan.programs.map((program, index) => {
      const launches = launchesOf({ setup: [], steps: plan.steps }).filter(
        (launch) => launch.program === index,
      );
      return lint({ text: programText(program), options: program.options, plan, launches }, audience);
    }),
  );
}
