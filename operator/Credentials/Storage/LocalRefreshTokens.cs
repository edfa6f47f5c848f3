using Rein.Common.Files;
using Rein.Operator.Compiling;
using Rein.Operator.Credentials.Fetching;

namespace Rein.Operator.Credentials.Storage;

/// <summary>Keeps each chain's latest token in an encrypted file, which every rein process of this user shares.</summary>
internal sealed class LocalRefreshTokens(SealedFiles files) : IRefreshTokenStore
{
    private static readonly TimeSpan LockRetry = TimeSpan.FromMilliseconds(50);

    public async Task<IDisposable> LockAsync(RefreshChain chain, CancellationToken cancellationToken)
    {
        var path = files.PathOf(LockOf(chain.First));
        while (true)
        {
            try
            {
                PrivateDirectory.Create(Path.GetDirectoryName(path)!);
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (File.Exists(path))
            {
                await Task.Delay(LockRetry, cancellationToken);
            }
            catch (Exception error) when (IsFileError(error))
            {
                throw NotSaved(error);
            }
        }
    }

    public Task<string?> ReadAsync(RefreshChain chain, CancellationToken cancellationToken)
    {
        try
        {
            return Task.FromResult(files.Read(NameOf(chain.First)));
        }
        catch (Exception error) when (IsFileError(error))
        {
            throw new FetchException($"the saved refresh token could not be read: {error.Message}");
        }
    }

    public Task SaveAsync(RefreshChain chain, string token)
    {
        try
        {
            files.Write(NameOf(chain.First), token);
            return Task.CompletedTask;
        }
        catch (Exception error) when (IsFileError(error))
        {
            throw NotSaved(error);
        }
    }

    /// <summary>Removes the chain that began with this token, if there is one.</summary>
    public void Forget(string first)
    {
        files.Delete(NameOf(first));
        files.Delete(LockOf(first));
    }

    /// <summary>With no namespace in it, because one grant serves whichever namespace the manifests name.</summary>
    private static string NameOf(string first) => $"{KeyText.Digest(first)}.refresh";

    private static string LockOf(string first) => $"{KeyText.Digest(first)}.lock";

    private static bool IsFileError(Exception error) => error is IOException or UnauthorizedAccessException;

    private static FetchException NotSaved(Exception error) =>
        new($"the refresh token could not be saved, and is not used until it is: {error.Message}");
}
