namespace Rein.Cluster.Tests.Support;

/// <summary>Tests that disturb the operator or the whole cluster. They run one at a time, after all the others.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class Exclusive;

/// <summary>Tests that are exclusive too, and share one release with two replicas.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class OnTwoReplicas : ICollectionFixture<TwoReplicas>;

/// <summary>Tests that are exclusive too, and share one release that is set up as a platform team would.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class OnHardenedRelease : ICollectionFixture<HardenedRelease>;
