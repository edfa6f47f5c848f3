namespace Rein.Operator.Api;

/// <summary>The changes to a cluster's resources, as its watches deliver them.</summary>
internal interface IResourceChanges
{
    /// <summary>Raised for every change to a resource, also one to its status alone, once the catalog has it.</summary>
    event Action<ResourceKind, ObjectKey>? Changed;

    /// <summary>Raised with each resource before and after a change.</summary>
    event Action<Resource?, Resource?>? Replaced;
}
