import { ActionIcon } from '@mantine/core';
import { Check, Copy } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';

/** A farm on plain HTTP in a lab has no clipboard API, but copying a selection works everywhere. */
async function copyContents(element: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(element.textContent ?? '');
    return true;
  } catch {
    getSelection()?.selectAllChildren(element);
    return document.execCommand('copy');
  }
}

/** A command or a log wraps; a source keeps its lines. */
export function CodeBlock({ label, text, wrap }: { label: string; text: ReactNode; wrap?: boolean }) {
  const code = useRef<HTMLElement>(null);
  const [copied, setCopied] = useState(false);
  async function copy() {
    setCopied(await copyContents(code.current!));
    setTimeout(() => setCopied(false), 1500);
  }
  return (
    <div className="code">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section aria-label={label} tabIndex={0}>
        <pre data-wrap={wrap}>
          <code ref={code}>{text}</code>
        </pre>
      </section>
      <ActionIcon variant="default" aria-label={copied ? 'Copied' : `Copy: ${label}`} onClick={copy}>
        {copied ? <Check size={14} /> : <Copy size={14} />}
      </ActionIcon>
    </div>
  );
}
