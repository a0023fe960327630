/** For pages and charts alike. All are the system's own, so that nothing is downloaded. */
export const fontFamily =
  "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Noto Sans', Helvetica, Arial, sans-serif";

/** As in styles.css. A saved chart has no style sheet, so it needs the values themselves. */
export const palettes = {
  light: {
    surface: '#ffffff',
    text: '#1b2027',
    quiet: '#59626d',
    line: '#e3e6ea',
    edge: '#b4bcc6',
    blank: '#e9ecf0',
    main: '#2878b8',
    bad: '#b5351b',
    badFill: '#fbe3dc',
  },
  dark: {
    surface: '#1d1f22',
    text: '#e3e6ea',
    quiet: '#a0a8b2',
    line: '#2f3338',
    edge: '#555b64',
    blank: '#32363c',
    main: '#5aa5e0',
    bad: '#ff957c',
    badFill: '#4a2a24',
  },
};
export type Palette = (typeof palettes)['light'];

/** From Okabe and Ito's set, which stays distinct under every kind of colour blindness. */
export const distinct = { blue: '#0072b2', orange: '#e69f00', pink: '#cc79a7' };

/** Viridis, whose lightness rises evenly: slow is dark, and fast is bright. */
export const speedScale = [
  '#440154',
  '#472d7b',
  '#3b528b',
  '#2c728e',
  '#21918c',
  '#28ae80',
  '#5ec962',
  '#addc30',
  '#fde725',
];

/** The scale's colour at a place from 0 to 1, and one for text on top of it. */
export function speedColour(place: number): { fill: string; ink: string } {
  const position = Math.min(1, Math.max(0, place)) * (speedScale.length - 1);
  const [below, above] = [speedScale[Math.floor(position)]!, speedScale[Math.ceil(position)]!];
  const channels = [1, 3, 5].map((start) => {
    const channel = (colour: string) => Number.parseInt(colour.slice(start, start + 2), 16);
    return Math.round(channel(below) + (channel(above) - channel(below)) * (position % 1));
  });
  return { fill: `rgb(${channels.join(',')})`, ink: place > 0.435 ? '#000000' : '#ffffff' };
}
