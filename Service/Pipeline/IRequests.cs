using Aia.Physics.Files;

namespace Aia.Service.Pipeline;

/// <summary>
/// All that a client may ask of the daemon. None of it reaches the machine. A refusal is an <see cref="InputException"/>.
/// </summary>
internal interface IRequests
{
    View View { get; }

    /// <summary>Reads the inputs afresh, and computes a result.</summary>
    void Recompute();

    /// <summary>Makes the present result the reference, and says what that means.</summary>
    string MarkReference();

    /// <summary>Brings back an earlier reference, counted from 1 for the last, and says which.</summary>
    string RestoreReference(int number);

    /// <summary>Cancels what the stage is doing, and starts it on this request. Null withdraws the request.</summary>
    void Ask(Stage stage, object? request);
}
