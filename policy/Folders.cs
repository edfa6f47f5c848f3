namespace Rein.Policy;

/// <summary>Where an agent works, as far as its host knows. <c>commands()</c> places the paths of commands by these.</summary>
/// <param name="Working">The absolute path of the folder that it was started in.</param>
/// <param name="Home">That of its user's home folder.</param>
/// <param name="Temporary">That of a temporary folder, beside the usual ones.</param>
public sealed record Folders(string? Working = null, string? Home = null, string? Temporary = null);
