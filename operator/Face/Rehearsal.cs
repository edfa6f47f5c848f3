using Rein.Operator.Manifests;

namespace Rein.Operator.Face;

/// <summary>The first manifest that a process reads costs a quarter of its start, in code that the runtime has yet to compile.</summary>
public static class Rehearsal
{
    /// <summary>Reads a sample, and drops the result. Call it on a spare thread while the process does something else.</summary>
    public static void ReadManifests() => ManifestReader.Read("rehearsal.yaml", """
        apiVersion: reinmesh.dev/v1alpha1
        kind: Policy
        metadata: {name: sample}
        spec: {egress: {allow: [{connector: openai}]}, packs: [{name: secrets}]}
        ---
        apiVersion: reinmesh.dev/v1alpha1
        kind: Credential
        metadata: {name: sample}
        spec: {agents: [sample], connector: openai, source: {env: SAMPLE}}
        """u8);
}
