using System.CommandLine;
using System.Text;
using Aia.Service.Displays;
using Aia.Service.Reports;

namespace Aia.Service.Commands;

/// <summary><c>aia export</c>: the files for a control room's own tools.</summary>
internal static class ExportCommand
{
    public static Command Create()
    {
        var folder = new Option<string>("--out") { HelpName = "DIR", Description = "The folder for the files. Those of an earlier export are replaced.", Required = true };
        var command = new Command("export", "Write Phoebus and PyDM displays, an archiver PV list and a Phoebus alarm configuration.") { folder };
        var site = new SiteArgument(command);
        command.SetAction(parsed =>
        {
            foreach (var (name, content) in ControlRoomFiles.For(site.Load(parsed)))
            {
                var path = Path.Combine(parsed.GetRequiredValue(folder), name);
                OutputFile.Write(path, Encoding.UTF8.GetBytes(content));
                parsed.InvocationConfiguration.Output.WriteLine(path);
            }

            return ExitCode.Done;
        });
        return command;
    }
}
