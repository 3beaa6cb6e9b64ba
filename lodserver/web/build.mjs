// Bundles the browser code, with the fonts and licences that go with it, into ../static.
import { appendFile, copyFile, readFile, rm } from "node:fs/promises";
import { build } from "esbuild";

const out = "../static";
const demoFonts = {
  "demo-latin.ttf": "la-belle-aurore/400Regular/LaBelleAurore_400Regular.ttf",
  "demo-arabic.ttf": "amiri/400Regular/Amiri_400Regular.ttf",
};
const licences = [
  "openseadragon/LICENSE.txt",
  "@fontsource-variable/source-serif-4/LICENSE",
  "@fontsource/noto-naskh-arabic/LICENSE",
  "@expo-google-fonts/la-belle-aurore/LICENSE_FONT",
  "@expo-google-fonts/amiri/LICENSE_FONT",
];

await rm(out, { recursive: true, force: true });
await build({
  entryPoints: ["viewer.ts", "site.css", "icon.svg"],
  outdir: out,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  loader: { ".svg": "copy", ".woff": "file", ".woff2": "file" },
  assetNames: "fonts/[name]-[hash]",
  logLevel: "warning",
});
for (const [name, file] of Object.entries(demoFonts)) {
  await copyFile(`node_modules/@expo-google-fonts/${file}`, `${out}/fonts/${name}`);
}
for (const file of licences) {
  const text = await readFile(`node_modules/${file}`, "utf8");
  await appendFile(`${out}/licences.txt`, `${file}\n\n${text}\n\n`);
}
