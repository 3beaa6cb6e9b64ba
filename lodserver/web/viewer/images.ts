// A page's images, which may be on other libraries' servers.
import OpenSeadragon from "openseadragon";

export interface Image {
  /** Ways to get it, the best first: an info.json or its address, and then a plain file. */
  sources: (string | object)[];
  x: number;
  y: number;
  width: number;
  /** The part that is shown, in the image's own pixels. */
  clip?: [number, number, number, number];
  /** On the place of a facing page. */
  leadsTo?: string;
}

/** Says whether any of its sources answered. */
export async function addImage(
  viewer: OpenSeadragon.Viewer,
  { sources, x, y, width, clip }: Image,
  isWanted: () => boolean,
): Promise<boolean> {
  for (const tileSource of sources) {
    const hasOpened = await new Promise<boolean>((done) => {
      const part = clip ? new OpenSeadragon.Rect(...clip) : undefined;
      const success = (event: unknown) => {
        if (!isWanted())
          viewer.world.removeItem((event as { item: OpenSeadragon.TiledImage }).item);
        done(true);
      };
      viewer.addTiledImage({
        tileSource,
        x,
        y,
        width,
        clip: part,
        success,
        error: () => done(false),
      });
    });
    if (hasOpened || !isWanted()) return true;
  }
  return !sources.length;
}
