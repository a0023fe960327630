import { LocatedError, messageOf } from '@tunefarm/plan';
import {
  findNodeAtLocation,
  getNodeValue,
  type Node as JsonNode,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import { isAlias, isMap, isNode, isScalar, isSeq, parseDocument, visit, type YAMLError } from 'yaml';

export type Path = readonly (string | number)[];

/** A YAML or JSON file's data, which remembers where each part was written. */
export interface Document {
  data: unknown;
  /** `file:line:column` of the value at this path, or else of its nearest parent. */
  at(path: Path, columnInText?: number): string;
  atKey(path: Path): string;
  /** A number as it was spelled: 2.0 and 64-bit integers do not survive as doubles. */
  spelling(path: Path): string | undefined;
}

interface Span {
  start: number;
  end: number;
  keyStart: number;
  isExact: boolean;
}

interface Parsed {
  data: unknown;
  spanOf(path: Path): Span;
}

type Fail = (offset: number, reason: string) => never;

const mostAliases = 1000;
const mostValues = 1_000_000;
const mostDepth = 32;

export function readDocument(text: string, file: string): Document {
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  function place(offset: number): string {
    const line = lineStarts.findLastIndex((start) => start <= offset);
    return `${file}:${line + 1}:${offset - lineStarts[line]! + 1}`;
  }
  const fail: Fail = (offset, reason) => {
    throw new LocatedError(place(offset), reason);
  };
  // Text that is copied from a web page has no-break spaces.
  const { data, spanOf } = parse(text.replaceAll('\u00a0', ' '), file, fail);
  checkData(data, (path, reason) => fail(spanOf(path).keyStart, reason));
  return {
    data,
    at(path, columnInText) {
      const { start, end, isExact } = spanOf(path);
      if (columnInText === undefined || !isExact) return place(start);
      return place(Math.min(end, start + (/["']/.test(text[start]!) ? 1 : 0) + columnInText - 1));
    },
    atKey: (path) => place(spanOf(path).keyStart),
    spelling(path) {
      const { start, end, isExact } = spanOf(path);
      return isExact ? text.slice(start, end) : undefined;
    },
  };
}

function parse(text: string, file: string, fail: Fail): Parsed {
  try {
    const isJson =
      /\.json[c5]?$/i.test(file) || (!/\.ya?ml$/i.test(file) && /^\s*(\{\s*"|\/[/*])/.test(text));
    return isJson ? parseJson(text, fail) : parseYaml(text, fail);
  } catch (error) {
    if (error instanceof RangeError) fail(0, `the file is nested more than ${mostDepth} deep.`);
    throw error;
  }
}

function parseJson(text: string, fail: Fail): Parsed {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  for (const { error, offset } of errors) {
    fail(
      offset,
      `this is not valid JSON: ${printParseErrorCode(error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase()}.`,
    );
  }
  function checkKeys({ type, children = [] }: JsonNode): void {
    const keys = type === 'object' ? children.map(({ children: pair }) => pair![0]!) : [];
    refuseRepeats(
      keys.map(({ value, offset }) => [value, offset]),
      fail,
    );
    for (const child of children) checkKeys(child);
  }
  if (root) checkKeys(root);
  function spanOf(path: Path): Span {
    const node = root && findNodeAtLocation(root, [...path]);
    if (!node) return path.length > 0 ? { ...spanOf(path.slice(0, -1)), isExact: false } : noSpan;
    const keyStart = node.parent?.type === 'property' ? node.parent.offset : node.offset;
    return { start: node.offset, end: node.offset + node.length, keyStart, isExact: true };
  }
  return { data: root && getNodeValue(root), spanOf };
}

const noSpan: Span = { start: 0, end: 0, keyStart: 0, isExact: false };

function refuseRepeats(keys: [key: string, offset: number][], fail: Fail): void {
  const seen = new Set<string>();
  for (const [key, offset] of keys) {
    if (seen.has(key)) fail(offset, `the key "${key}" is there twice.`);
    seen.add(key);
  }
}

function parseYaml(text: string, fail: Fail): Parsed {
  const document = parseDocument(text, {
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    stringKeys: true,
    logLevel: 'error',
  });
  const tags = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  for (const error of [...tags, ...document.errors]) fail(error.pos[0], yamlReason(error));
  let aliases = 0;
  visit(document, {
    Map: (_key, map) =>
      refuseRepeats(
        map.items.flatMap(({ key }) => (isScalar(key) ? [[String(key.source), key.range![0]]] : [])),
        fail,
      ),
    Alias(_key, alias) {
      if (++aliases > mostAliases)
        fail(alias.range![0], `the file has more aliases than the limit of ${mostAliases}.`);
    },
    // YAML would drop the "!" of `! A`, and so turn a constraint round.
    Scalar(_key, node) {
      if (node.tag === '!') fail(node.range![0], quoteAdvice);
    },
  });

  function spanOf(path: Path): Span {
    let node: unknown = document.contents;
    let span = noSpan;
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(document);
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && key.source === step)
        : undefined;
      node = isSeq(node) ? node.items[Number(step)] : (pair?.value ?? pair?.key);
      if (!isNode(node) || !node.range) return { ...span, isExact: false };
      const [start, end] = node.range;
      span = {
        start,
        end,
        keyStart: isNode(pair?.key) ? pair.key.range![0] : start,
        isExact: !isAlias(node),
      };
    }
    return span;
  }
  try {
    return { data: document.toJS({ maxAliasCount: mostAliases }), spanOf };
  } catch (error) {
    return fail(0, `its YAML aliases cannot be expanded: ${messageOf(error)}.`);
  }
}

const quoteAdvice = 'YAML reads "!" here as a tag. Put the expression in quotes, or write "not".';

function yamlReason({ code, message }: YAMLError): string {
  if (code === 'TAG_RESOLVE_FAILED') return quoteAdvice;
  if (code === 'MULTIPLE_DOCS') return 'a spec is one YAML document, but another starts here.';
  if (code === 'RESOURCE_EXHAUSTION') return `the file is nested more than ${mostDepth} deep.`;
  const advice =
    code === 'UNEXPECTED_TOKEN'
      ? ' An expression that starts with a bracket or a quote needs quotes round it.'
      : '';
  return `this is not valid YAML: ${message.slice(0, 200)}.${advice}`;
}

function checkData(data: unknown, fail: (path: Path, reason: string) => never): void {
  let values = 0;
  function check(value: unknown, path: Path): void {
    if (path.length > mostDepth) fail(path, `the file is nested more than ${mostDepth} deep.`);
    if (++values > mostValues)
      fail(path, `with its aliases expanded, the file has more than ${mostValues} values.`);
    if (path.at(-1) === '__proto__') fail(path, '"__proto__" cannot be a name.');
    // Postgres stores neither.
    if ([value, path.at(-1)].some((text) => typeof text === 'string' && /[\0\p{Surrogate}]/u.test(text))) {
      fail(path, 'the text holds a NUL or half of a character.');
    }
    if (typeof value !== 'object' || value === null) return;
    for (const [key, item] of Object.entries(value))
      check(item, [...path, Array.isArray(value) ? Number(key) : key]);
  }
  check(data, []);
}
