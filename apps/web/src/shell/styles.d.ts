// Not Next's own declarations: those also change `process.env`, which the API's type reaches.
declare module '*.css' {
  const classes: Readonly<Record<string, string>>;
  export default classes;
}
