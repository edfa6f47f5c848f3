namespace Rein.Operator.Hosting.Cluster;

/// <summary>
/// Reads a few paths at a time. Callers share a read that still waits for its turn, and never one that has begun, so every answer is
/// newer than its question.
/// </summary>
internal sealed class SharedReads<T>(Func<string, Task<T>> read, int atOnce) : IDisposable
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, Task<T>> _waiting = [];
    private readonly SemaphoreSlim _turns = new(atOnce);

    public Task<T> ReadAsync(string path)
    {
        lock (_lock)
        {
            return _waiting.TryGetValue(path, out var shared) ? shared : _waiting[path] = Task.Run(() => ReadInTurnAsync(path));
        }
    }

    public void Dispose() => _turns.Dispose();

    private async Task<T> ReadInTurnAsync(string path)
    {
        await _turns.WaitAsync();
        try
        {
            lock (_lock)
            {
                _waiting.Remove(path);
            }

            return await read(path);
        }
        finally
        {
            _turns.Release();
        }
    }
}
