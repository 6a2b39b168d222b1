// The browser's side of certify/signing/primitives.py.

// True or false if the browser checked the signature. Throws if it could not.
export async function holds({ scheme, key, signature, data, hash, curve, exponent }) {
  const subtle = globalThis.crypto?.subtle;
  if (!subtle) {
    throw new Error(
      "a signature needs WebCrypto, which browsers offer only over https or from localhost",
    );
  }
  const algorithm = { name: scheme, hash, namedCurve: curve };
  const [format, material] = exponent.length
    ? ["jwk", { kty: "RSA", n: base64url(key), e: base64url(exponent) }]
    : ["raw", key];
  try {
    const imported = await subtle.importKey(format, material, algorithm, false, ["verify"]);
    return await subtle.verify(algorithm, imported, signature, data);
  } catch (error) {
    if (error.name === "DataError") return false; // a point that is off its curve
    throw new Error(
      `this browser cannot check ${scheme} signatures (${error.name}); ` +
        "use a newer one, or the command line",
    );
  }
}

function base64url(bytes) {
  const text = btoa(String.fromCharCode(...bytes));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
