using System.Data.Common;

namespace Rein.Operator.Ledger.Storage;

/// <summary>
/// The database behind the ledger. Everything above it speaks the SQL that SQLite and PostgreSQL share.
/// It connects and migrates on first use, so the operator starts and delivers blocks without it.
/// </summary>
internal interface ILedgerStore : IDisposable
{
    /// <summary>Whether an exception means that the store failed or is out of reach.</summary>
    static bool IsFailure(Exception error) => error is DbException or IOException or TimeoutException;

    /// <summary>A column as LIKE must be given it in order to ignore case.</summary>
    string Lowercase(string column) => $"LOWER({column})";

    Task<T> ReadAsync<T>(Func<DbConnection, Task<T>> read, CancellationToken cancellationToken);

    /// <summary>Runs one transaction, which is on disk when this returns. To exclude other writers, update a row first.</summary>
    Task<T> WriteAsync<T>(Func<DbConnection, Task<T>> write, CancellationToken cancellationToken);

    /// <summary>Adds rows to <c>records</c> within a write, in the quickest way that the database has.</summary>
    Task InsertAsync(DbConnection connection, IReadOnlyList<StoredRecord> records);
}
