// Asks or updates an endpoint with Comunica as it comes: node comunica.mjs ENDPOINT SPARQL [USER:SECRET]
import { QueryEngine } from "@comunica/query-sparql";

const [endpoint, sparql, httpAuth] = process.argv.slice(2);
const engine = new QueryEngine();
const result = await engine.query(sparql, { sources: [endpoint], ...(httpAuth && { httpAuth }) });
if (result.resultType === "void") {
  await result.execute();
} else {
  const type = result.resultType === "quads" ? "application/n-quads" : "application/sparql-results+json";
  (await engine.resultToString(result, type)).data.pipe(process.stdout);
}
