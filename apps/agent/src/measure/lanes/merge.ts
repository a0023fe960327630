import { type Program, programText } from '@tunefarm/plan';

/** What a program would leave behind for the next one in the same text. */
export interface Footprint {
  fileScopeNames: string[];
  macros: string[];
}

const commentOrLiteral = /\/\/[^\n]*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const directive = /^[ \t]*#[ \t]*(\w*)(.*)$/gm;
const identifier = /^[A-Za-z_]\w*$/;
/** An open comment or literal, other spellings of `#` and braces, and whatever can see or outlive a renaming. */
const hazard =
  /\/\*|["'\\]|\?\?|%:|<%|\b(?:_Pragma|__COUNTER__|__func__|__\w*FUNCTION__|_*overloadable_*|extern|enum|_*asm_*)\b/;
const loopPragma = /^\s*(?:unroll|nounroll|clang\s+loop)\b/;
const afterDeclaredName = new Set(['(', '[', '{', '=', ';', ',']);
const notNames = new Set(['__attribute__', '__attribute', 'struct', 'union']);

/** Null where sharing a build could change what the program, or another, means. It errs on that side. */
export function footprintOf(program: Program): Footprint | null {
  const text = programText(program)
    .replace(/\r\n?/g, '\n')
    .replaceAll('\\\n', '')
    .replace(/_Pragma\("(?:no)?unroll[ \d]*"\)/g, ' ')
    .replace(commentOrLiteral, (found) => (found.startsWith('/') ? ' ' : ' 0 '));
  const directives = hazard.test(text) ? null : readDirectives(text);
  const declared = directives && readFileScope(text.replace(directive, ''));
  if (!directives || !declared) return null;
  const { macros, tested } = directives;
  const fromOptions = new Set(program.options.flatMap((option) => /-[DU]\s*(\w+)/.exec(option)?.[1] ?? []));
  // What a macro declares cannot be seen from here.
  if (declared.some((name) => macros.has(name) || tested.has(name) || fromOptions.has(name))) return null;
  return { fileScopeNames: declared, macros: [...macros] };
}

function readDirectives(text: string): { macros: Set<string>; tested: Set<string> } | null {
  const macros = new Set<string>();
  const tested = new Set<string>();
  let depth = 0;
  for (const [, name = '', rest = ''] of text.matchAll(directive)) {
    const words = rest.match(/\w+/g) ?? [];
    if (name === 'define' || name === 'undef') {
      const makesText = rest.replaceAll('##', '').includes('#');
      if (!words[0] || makesText || /[{}]/.test(rest) !== (rest.includes('{') && rest.includes('}')))
        return null;
      macros.add(words[0]);
    } else if (['if', 'ifdef', 'ifndef', 'elif'].includes(name)) {
      for (const word of words) tested.add(word);
      if (name !== 'elif') depth++;
    } else if (name === 'endif') {
      if (--depth < 0) return null;
    } else if (name === 'pragma' ? !loopPragma.test(rest) : !['else', 'line', 'error'].includes(name))
      return null;
  }
  return depth === 0 ? { macros, tested } : null;
}

/** The names of functions, types and constants, from every branch of every `#if`. */
function readFileScope(code: string): string[] | null {
  const tokens = code.match(/[\w.]+|\S/g) ?? [];
  const names = new Set<string>();
  let depth = 0;
  let inInitializer = false;
  for (const [index, token] of tokens.entries()) {
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth--;
    else if (depth > 0) continue;
    else if ('=;,'.includes(token)) inInitializer = token === '=';
    else if (!inInitializer && identifier.test(token) && !notNames.has(token)) {
      if (afterDeclaredName.has(tokens[index + 1] ?? ';')) names.add(token);
    }
    if (depth < 0) return null;
  }
  return depth === 0 && [';', '}'].includes(tokens.at(-1) ?? '') ? [...names] : null;
}

export function prefixFor(member: number): string {
  return `tunefarm${member}_`;
}

/** One text for all the programs. Each one's file-scope names get its prefix, and its macros end with it. */
export function mergedText(members: { program: Program; footprint: Footprint }[]): string {
  const parts = members.flatMap(({ program, footprint: { fileScopeNames, macros } }, member) => {
    const touched = [...fileScopeNames, ...macros];
    return [
      ...touched.map((name) => `#pragma push_macro("${name}")`),
      // The driver's headers may have a macro of that name. The program would then mean something else.
      ...fileScopeNames.map(
        (name) => `#ifdef ${name}\n#error\n#endif\n#define ${name} ${prefixFor(member)}${name}`,
      ),
      '#line 1',
      `${programText(program)}\n`,
      ...touched.map((name) => `#undef ${name}\n#pragma pop_macro("${name}")`),
    ];
  });
  return `${parts.join('\n')}\n`;
}
