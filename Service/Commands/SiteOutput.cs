using System.CommandLine;
using Aia.Physics.Formats;
using Aia.Service.Machine;
using Aia.Service.Sites;
using Aia.Service.Sites.Authoring;

namespace Aia.Service.Commands;

/// <summary>The options, and the last step, of the commands that write a new site.</summary>
internal sealed class SiteOutput
{
    private readonly Option<string> _folder = new("--out")
    {
        HelpName = "SITE_DIR",
        Description = "The folder to write the site into.",
        Required = true,
    };
    private readonly Option<bool> _force = new("--force") { Description = "Replace files that are there." };

    public SiteOutput(Command command)
    {
        command.Add(_folder);
        command.Add(_force);
    }

    /// <summary>Writes the site, then loads it, so that success means that it runs.</summary>
    public int Write(ParseResult parsed, SiteDraft draft, string latticePath, LatticeFile lattice, LatticeFileOptions options)
    {
        var path = draft.Write(parsed.GetRequiredValue(_folder), latticePath, lattice, options, parsed.GetValue(_force));
        var site = Site.Load(path);
        foreach (var note in draft.Notes.Concat(site.Warnings))
        {
            parsed.InvocationConfiguration.Error.WriteLine($"note: {note}");
        }

        parsed.InvocationConfiguration.Output.WriteLine($"""
            Wrote {path}: {SiteAudit.Inventory(site)}.
              aia check {path} --offline    looks for faults
              aia demo {path}               runs it against the simulator
            """);
        return ExitCode.Done;
    }
}
