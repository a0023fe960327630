import { Button, Menu } from '@mantine/core';
import { Download } from 'lucide-react';
import { saveFile } from '../ui/save.ts';

const blobOf = (svg: string) => new Blob([svg], { type: 'image/svg+xml' });

async function pngOf(svg: string): Promise<Blob> {
  const image = new Image();
  image.src = URL.createObjectURL(blobOf(svg));
  await image.decode();
  const canvas = new OffscreenCanvas(2 * image.naturalWidth, 2 * image.naturalHeight);
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}

/** `svg` gives the picture as it is now, or nothing before it is drawn. */
export function SaveMenu({ title, svg }: { title: string; svg(): string | null | undefined }) {
  async function save(format: 'png' | 'svg') {
    const text = svg();
    if (text) saveFile(title, format, format === 'png' ? await pngOf(text) : blobOf(text));
  }
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button
          variant="subtle"
          color="gray"
          size="compact-xs"
          flex="none"
          leftSection={<Download size={13} />}
          aria-label={`Save ${title}`}
        >
          Save
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item onClick={() => save('png')}>PNG</Menu.Item>
        <Menu.Item onClick={() => save('svg')}>SVG</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
