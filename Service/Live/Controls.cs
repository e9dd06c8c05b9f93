using System.Net;
using Aia.Physics.Files;
using Aia.Service.Pipeline;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Live;

/// <summary>The gate for every request, by PV or by the page: it checks the client's address, and logs what was asked.</summary>
internal sealed class Controls(IRequests requests, ImmutableArray<IPNetwork> allowed, ILogger logger)
{
    private const int MostLogged = 500;

    public bool Allows(IPAddress client) =>
        allowed.Any(network => network.Contains(client.IsIPv4MappedToIPv6 ? client.MapToIPv4() : client));

    /// <exception cref="InputException">The request is refused; the message says why.</exception>
    public void Do(IPAddress client, string request, Action<IRequests> action)
    {
        try
        {
            if (!Allows(client))
            {
                throw new InputException($"{client} is not in control.allow");
            }

            action(requests);
            logger.LogInformation("{Client} asked: {Request}", client, Short(request));
        }
        catch (InputException refusal)
        {
            LogRefusal(client, request, refusal.Message);
            throw;
        }
    }

    public void LogRefusal(IPAddress client, string request, string reason) =>
        logger.LogWarning("{Client} asked: {Request}. Refused: {Reason}", client, Short(request), reason);

    private static string Short(string request) => request[..Math.Min(request.Length, MostLogged)].ReplaceLineEndings(" ");
}

/// <summary>Hands each request to the part of the daemon that answers it.</summary>
internal sealed class Requests(
    ViewBoard board, ChangeTrigger trigger, InputWatch inputs, ReferenceKeeper references, LiveStages stages) : IRequests
{
    public View View => board.View;

    public void Recompute() => inputs.ReadAfresh();

    public string MarkReference() => WithNewResult(references.Mark());

    public string RestoreReference(int number) => WithNewResult(references.Restore(number));

    public void Ask(Stage stage, object? request) => stages.Ask(stage, request);

    /// <summary>Every stage then takes up the new reference.</summary>
    private string WithNewResult(string reply)
    {
        trigger.Force();
        return reply;
    }
}
