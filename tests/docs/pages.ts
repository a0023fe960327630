// The manual's pages, cut into the parts that tests check.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/workspace.mjs';

export interface Block {
  language: string;
  /** Marked `run`: a step of the page's walk-through. */
  runs: boolean;
  /** Marked `file=NAME`: a file that the page has its reader write. */
  file?: string;
  text: string;
}

export interface Page {
  path: string;
  blocks: Block[];
  /** All but the blocks. */
  prose: string;
}

const fence = /^( *)```(.*)\n([\s\S]*?)^ *```$/gm;

export function readPage(path: string): Page {
  const text = readFileSync(join(root, path), 'utf8');
  const blocks = [...text.matchAll(fence)].map(([, indent, info, body]) => {
    const [language = '', ...marks] = info!.split(' ');
    return {
      language,
      runs: marks.includes('run'),
      file: marks.find((mark) => mark.startsWith('file='))?.slice('file='.length),
      text: body!.replace(new RegExp(`^${indent}`, 'gm'), ''),
    };
  });
  return { path, blocks, prose: text.replace(fence, '') };
}

const manual = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  'examples/apps/README.md',
  ...manual.map((name) => `docs/${name}`),
].map(readPage);

const codeSpan = /`([^`]+)`/g;

export const codeSpansOf = ({ prose }: Page) => [...prose.matchAll(codeSpan)].map(([, code]) => code!);

/** Those that stay within the repository. */
export function linksOf({ prose }: Page): string[] {
  const links = [...prose.replace(codeSpan, '').matchAll(/\]\(([^)\s]+)\)/g)];
  return links.map(([, target]) => target!).filter((target) => !/^[a-z]+:/.test(target));
}

/** As GitHub makes them from headings. */
export function anchorsOf({ prose }: Page): string[] {
  return [...prose.matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}
