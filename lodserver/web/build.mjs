// Bundles the browser code, with the fonts and licences that go with it, into ../static.
import { appendFile, copyFile, readdir, readFile, rm } from "node:fs/promises";
import { build } from "esbuild";

const out = "../static";
const demoFonts = {
  "demo-latin.ttf": "la-belle-aurore/400Regular/LaBelleAurore_400Regular.ttf",
  "demo-arabic.ttf": "amiri/400Regular/Amiri_400Regular.ttf",
};

await rm(out, { recursive: true, force: true });
await build({
  entryPoints: [
    "viewer.ts",
    "photo.ts",
    "compare.ts",
    "arrange.ts",
    "authorities.ts",
    "ingest.ts",
    "training.ts",
    "sparql.ts",
    "site.css",
    "sparql.css",
    "icon.svg",
  ],
  outdir: out,
  bundle: true,
  splitting: true,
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
const { packages } = JSON.parse(await readFile("package-lock.json", "utf8"));
for (const [folder, { dev, version, license }] of Object.entries(packages)) {
  if (!folder || dev || /esbuild|@types/.test(folder)) continue;
  const files = (await readdir(folder)).filter((name) => /^licen[cs]e/i.test(name));
  const texts = await Promise.all(files.map((name) => readFile(`${folder}/${name}`, "utf8")));
  const title = `${folder.replace(/.*node_modules\//, "")} ${version} (${license})`;
  await appendFile(`${out}/licences.txt`, `${[title, ...texts].join("\n\n")}\n\n`);
}
